//! The outline of a document.

use lsp_types::{DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind};

use super::revision::Revision;
use crate::syntax::tree::{Item, ItemKind, Word};

/// The names that the document declares. Older editors take them in a flat form alone.
#[expect(
    deprecated,
    reason = "the protocol's structs need their `deprecated` field filled in"
)]
pub(super) fn symbols(revision: &Revision, nested: bool) -> DocumentSymbolResponse {
    let text = revision.text();
    let symbols = revision.tree().items.iter().flat_map(|item| {
        let (keyword, kind) = describe(item);
        names(item).map(move |word| DocumentSymbol {
            name: word.name.to_string(),
            detail: Some(keyword.into()),
            kind,
            tags: None,
            deprecated: None,
            range: text.range(item.span),
            selection_range: text.range(word.span),
            children: None,
        })
    });
    if nested {
        return DocumentSymbolResponse::Nested(symbols.collect());
    }
    let flat = symbols.map(|symbol| SymbolInformation {
        name: symbol.name,
        kind: symbol.kind,
        tags: None,
        deprecated: None,
        location: Location::new(revision.buffer.uri.clone(), symbol.range),
        container_name: None,
    });
    DocumentSymbolResponse::Flat(flat.collect())
}

fn names(item: &Item) -> impl Iterator<Item = &Word> {
    let logicals = match &item.kind {
        ItemKind::Logical(words) => words.as_slice(),
        _ => &[],
    };
    logicals.iter().chain(item.declares().map(|(_, word)| word))
}

/// The word that an item starts with, and the nearest kind that editors have an icon for.
pub(super) fn describe(item: &Item) -> (&'static str, SymbolKind) {
    match item.kind {
        ItemKind::Proof(..) => ("proof", SymbolKind::METHOD),
        ItemKind::Definition(..) => ("def", SymbolKind::CONSTANT),
        ItemKind::Predicate(..) => ("pred", SymbolKind::STRUCT),
        ItemKind::Function(_) => ("fun", SymbolKind::FUNCTION),
        ItemKind::Lemma(..) => ("lemma", SymbolKind::PROPERTY),
        ItemKind::Procedure(_) => ("proc", SymbolKind::FUNCTION),
        ItemKind::Logical(_) => ("logical", SymbolKind::VARIABLE),
        ItemKind::Import(..) => ("import", SymbolKind::MODULE),
    }
}
