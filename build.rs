//! Lists the theories in `isabelle/`, so that the binary carries each of them.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=isabelle");
    let mut names = Vec::new();
    for entry in fs::read_dir("isabelle")? {
        let name = entry?.file_name().into_string().ok();
        names.extend(name.filter(|name| name.ends_with(".thy") && !name.starts_with('.')));
    }
    names.sort();
    let entries = names.iter().map(|name| {
        let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/isabelle/", {name:?})"#);
        format!("({name:?}, include_str!({path})),")
    });
    let out = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?;
    let list = format!("&[{}]", entries.collect::<String>());
    fs::write(Path::new(&out).join("theories.rs"), list)
}
