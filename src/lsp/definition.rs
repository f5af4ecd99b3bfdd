//! Where a name is defined, in a document or in what it imports.

use std::borrow::Cow;

use lsp_types::Location;

use super::mention::{Mention, Role, item_at, mention_at};
use super::revision::Revision;
use crate::resolve::imported_path;
use crate::source::{Source, Span, identity};
use crate::syntax::parse;
use crate::syntax::tree::{File, Item, ItemKind, Step, Word};

/// The item that declares a name.
pub(super) struct Definition<'a> {
    pub source: &'a Source,
    pub item: Item,
    name: Span,
}

pub(super) fn location(revision: &Revision, offset: usize) -> Option<Location> {
    let own = revision.source();
    if let Some(ItemKind::Import(import, _)) = item_at(revision.tree(), offset).map(|it| &it.kind) {
        let path = identity(&imported_path(own, import));
        let mut sources = revision.resolved().sources.iter().map(|it| &it.source);
        return revision.location(
            sources.find(|it| identity(it.path()) == path)?,
            Span::default(),
        );
    }
    let mention = mention_at(own.text(), revision.tree(), offset)?;
    match mention.role {
        Role::Heading => revision.location(own, mention.word.span),
        Role::Bound(binder) => revision.location(own, binder),
        _ => definition(revision, &mention).and_then(|it| revision.location(it.source, it.name)),
    }
}

/// The document and then what it imports, each file before those whose names it hides.
pub(super) fn files(revision: &Revision) -> impl Iterator<Item = (&Source, Cow<'_, File>)> {
    let imported = revision
        .resolved()
        .sources
        .iter()
        .map(|it| (&*it.source, Cow::Owned(parse(it.source.text()))));
    std::iter::once((&**revision.source(), Cow::Borrowed(revision.tree()))).chain(imported)
}

pub(super) fn definition<'a>(revision: &'a Revision, mention: &Mention) -> Option<Definition<'a>> {
    files(revision).find_map(|(source, file)| {
        file.items.iter().find_map(|item| {
            let word = declared(item, mention.role)
                .iter()
                .find(|it| it.name == mention.word.name)?;
            Some(Definition {
                source,
                item: item.clone(),
                name: word.span,
            })
        })
    })
}

/// The names that `item` declares for use in this role.
pub(super) fn declared(item: &Item, role: Role) -> &[Word] {
    let signature = match (&item.kind, role) {
        (ItemKind::Logical(words), Role::Bare | Role::Unknown) => return words,
        (
            ItemKind::Definition(it, _) | ItemKind::Predicate(it, _),
            Role::Applied | Role::Unknown,
        ) => it,
        (ItemKind::Definition(it, _) | ItemKind::Predicate(it, _), Role::Bare)
            if it.parameters.is_empty() =>
        {
            it
        }
        (ItemKind::Function(it), Role::Applied | Role::Procedure | Role::Unknown) => &it.signature,
        (ItemKind::Lemma(it, ..), Role::Lemma | Role::Entailment | Role::Unknown) => it,
        (ItemKind::Proof(name, steps), Role::Entailment | Role::Unknown)
            if item.assumed || role == Role::Entailment && !steps.iter().any(Step::is_command) =>
        {
            return std::slice::from_ref(name);
        }
        (ItemKind::Procedure(it), Role::Procedure | Role::Unknown) => &it.signature,
        _ => return &[],
    };
    std::slice::from_ref(&signature.name)
}

/// The text of `item` without its proof, after the comment lines right above it.
pub(super) fn declaration<'a>(text: &'a str, item: &Item) -> &'a str {
    let end = match &item.kind {
        ItemKind::Procedure(procedure) if procedure.body.is_some() => procedure.ensures.span.end,
        _ => item.span.end,
    };
    let above = text[..item.span.start].trim_end_matches([' ', '\t']);
    let lines = above.split_inclusive('\n').rev();
    let comment = lines.take_while(|line| line.trim_start().starts_with("//"));
    text[above.len() - comment.map(str::len).sum::<usize>()..end].trim_start()
}
