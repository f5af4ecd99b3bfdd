//! The templates in `templates/isabelle/`.

use std::sync::LazyLock;

use handlebars::Handlebars;
use serde::Serialize;

macro_rules! templates {
    ($($name:literal)*) => {
        [$(($name, include_str!(concat!("../../templates/isabelle/", $name, ".hbs")))),*]
    };
}

static REGISTRY: LazyLock<Handlebars<'static>> = LazyLock::new(|| {
    let mut registry = Handlebars::new();
    registry.set_strict_mode(true);
    // Users' text has passed through `names`, which leaves nothing to escape.
    registry.register_escape_fn(handlebars::no_escape);
    let all = templates!["ROOT" "opening" "procedures" "lemma" "step" "theorem" "closing" "obligation" "induction" "measure" "functions" "predicates"];
    for (name, text) in all {
        registry
            .register_template_string(name, text)
            .expect("the built-in templates parse");
    }
    registry
});

pub(super) fn render(name: &str, data: &impl Serialize) -> String {
    REGISTRY
        .render(name, data)
        .expect("each template is given the fields that it uses")
}
