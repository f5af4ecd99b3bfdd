//! The library of version 0.1.0. A struct is built and an enum is matched in full wherever a user
//! could do so, since a new field or variant would break that user.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hsl::certify::{Certifier, CertifyError, Isabelle, Patience, Progress, Rejection};
use hsl::check::{
    FileReport, Options, Report, Verdict, check_paths, check_source, check_text, discover,
};
use hsl::diagnostic::{Diagnostic, Problem, Severity};
use hsl::export::{ExportError, Files, Library, Location, Session, Theory, names};
use hsl::source::{Encoding, Source, Span};

use crate::support::Folder;

const HOLDS: &str = "proof p { forall <s>. s(x == 1) } y := x; { forall <s>. s(y == 1) } qed";

#[test]
fn checking() {
    let options = Options {
        budget: Options::default().budget,
        keep_theorems: true,
        infer_assertions: true,
        open: Vec::new(),
        cancelled: Arc::default(),
    };
    let folder = Folder::with(&[("a.hsl", HOLDS)]);
    let (paths, problems): (Vec<PathBuf>, Vec<Problem>) = discover(&[folder.path("")]);
    assert_eq!((paths.len(), problems), (1, Vec::new()));
    let Report { files, problems } = check_paths(&paths, &options);
    let FileReport {
        source,
        items,
        imports,
        ..
    } = &files[0];
    assert!(problems.is_empty() && imports.is_empty());
    assert!(check_source(source, &options).is_verified());

    let item = &items[0];
    assert_eq!(
        (item.index, item.name.as_str(), item.name_span),
        (0, "p", Span { start: 6, end: 7 })
    );
    assert!(
        item.diagnostics.is_empty() && item.assumes.is_empty() && item.counterexample.is_none()
    );
    assert!(item.theorems.len() == 1 && item.steps.len() == 1 && item.meaning.is_some());

    let report = check_text(&HOLDS.replace("y == 1", "y == 2"));
    assert_eq!(report.warnings().count(), 0);
    assert!(report.items().all(|it| it.verdict == Verdict::Refuted));
    for verdict in Verdict::ALL {
        let name = match verdict {
            Verdict::Verified => "verified",
            Verdict::Refuted => "refuted",
            Verdict::Misapplied => "misapplied",
            Verdict::Unknown => "unknown",
        };
        assert_eq!(verdict.name(), name);
    }
}

#[test]
fn sources_and_diagnostics() {
    let saved = &b"\xEF\xBB\xBFa\r\nb"[..];
    let (source, encoding): (Arc<Source>, Encoding) =
        Source::decode(Path::new("a"), Ok(saved)).unwrap();
    assert_eq!(
        (source.path(), source.text(), source.position(2)),
        (Path::new("a"), "a\nb", (2, 1))
    );
    assert_eq!(
        (encoding.encode("a\nb"), &source),
        (saved.into(), &Source::new("a", "a\nb".into()))
    );

    let span = Span::default().to(Span { start: 2, end: 3 });
    let diagnostic = Diagnostic {
        severity: Severity::Warning,
        span,
        message: String::from("m"),
        notes: vec![String::from("n")],
        help: Some(String::from("h")),
    };
    assert_eq!(
        Diagnostic::warning(span, "m").with_note("n").with_help("h"),
        diagnostic
    );
    assert_eq!(
        Diagnostic::new(Severity::Error, span, "m"),
        Diagnostic::error(span, "m")
    );
    let problems = Problem::all_in(&source, vec![diagnostic.clone()]);
    assert_eq!(
        Problem::in_file(Path::new("a"), diagnostic.clone()).to_string(),
        "a:1:1: m"
    );
    assert_eq!(problems, [Problem { source, diagnostic }]);

    let (missing, cause) = (Path::new("missing.hsl"), io::ErrorKind::NotFound.into());
    assert_eq!(
        Source::read(missing),
        Err(Problem::unreadable(missing, &cause))
    );
}

#[test]
fn exporting() {
    let library = Library::new();
    assert_eq!(library.name(), Library::default().name());
    let session = Session::new(library, &check_text(HOLDS)).unwrap();
    let (files, theory): (Files, &Theory) = (session.files(), &session.theories()[0]);
    assert_eq!(
        (theory.name(), &*files[&theory.file_name()]),
        ("Hsl_input", theory.text())
    );
    let mut locations = (1..=theory.text().lines().count()).filter_map(|it| theory.location(it));
    let location @ Location { source, line } = locations.next().unwrap();
    assert_eq!(
        (source, *line, location.span().start),
        (theory.source(), 1, 0)
    );
    assert_eq!(theory.clone().with_text("t".into()).text(), "t");

    let name = "x".into();
    let spellings = [
        names::program_variable,
        names::value,
        names::state,
        names::predicate,
        names::procedure,
        names::theorem,
        names::corollary,
    ];
    assert_eq!(
        spellings.map(|it| it(&name)),
        ["v_x", "n_x", "s_x", "p_x", "c_x", "hsl_x", "bare_x"]
    );
    assert_eq!(names::theory(Path::new("a.hsl")), "Hsl_a");

    let folder = Folder::with(&[("ROOT", "")]);
    match session.write(&folder.path("")).unwrap_err() {
        ExportError::Foreign(path) => assert_eq!(path, folder.path("ROOT")),
        other @ (ExportError::NotVerified
        | ExportError::Edited(_)
        | ExportError::Io { path: _, source: _ }) => panic!("{other}"),
    }
}

fn certify(given: &Path, cache: &Path) -> Result<Vec<String>, CertifyError> {
    let patience = Patience {
        deadline: None,
        interrupted: Arc::default(),
    };
    let isabelle = Isabelle::find(Some(given), &patience)?;
    let mut seen = vec![format!("{:?}", isabelle.command().get_program())];
    let certifier = Certifier::new(isabelle, cache, patience)?;
    let session = Session::new(certifier.library(), &check_text(HOLDS)).unwrap();
    certifier.certify(session.theories(), &mut |progress| match progress {
        Progress::Waiting | Progress::Library => {}
        Progress::LibraryTheory(name) => seen.push(name.into()),
        Progress::Unchanged(theory) | Progress::Checking(theory) => seen.push(theory.name().into()),
    })?;
    Ok(seen)
}

#[test]
fn certifying() {
    let folder = Folder::with(&[]);
    match certify(&folder.path("absent"), &folder.path("cache")).unwrap_err() {
        CertifyError::Missing(_) => {}
        CertifyError::Rejected { folder, rejections } => {
            let Rejection { location, message } = &rejections[0];
            panic!("{folder:?}, {location:?}: {message}");
        }
        other @ (CertifyError::TimedOut
        | CertifyError::Interrupted
        | CertifyError::Io { path: _, source: _ }) => panic!("{other}"),
    }
}
