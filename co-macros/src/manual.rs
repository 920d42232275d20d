//! The README and the pages under `docs` as modules for rustdoc, with links that work there.

use std::io;
use std::path::{Component, Path, PathBuf};

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// The module `manual` of the package that is being documented.
pub fn modules() -> TokenStream {
    let package = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let manual = || -> io::Result<TokenStream> {
        let readme = page(&package, Path::new("README.md"))?;
        let pages = folder(&package, Path::new("docs"))?;
        Ok(quote!(#readme pub mod manual { #pages }))
    };
    manual().unwrap_or_else(|error| {
        let message = format!("cannot read the manual in {}: {error}", package.display());
        quote!(::core::compile_error!(#message);)
    })
}

/// A module for each page and each folder in a folder of the package.
fn folder(package: &Path, path: &Path) -> io::Result<TokenStream> {
    let mut modules = TokenStream::new();
    for entry in package.join(path).read_dir()? {
        let entry = entry?;
        let path = path.join(entry.file_name());
        let (docs, inner) = if entry.file_type()?.is_dir() {
            let title = format!("The pages in `{}`.", path.display());
            (quote!(#[doc = #title]), folder(package, &path)?)
        } else if is_page(&path) {
            (page(package, &path)?, TokenStream::new())
        } else {
            continue;
        };
        let name = format_ident!("r#{}", module_path(&path).pop().unwrap_or_default());
        modules.extend(quote!(#docs pub mod #name { #inner }));
    }
    Ok(modules)
}

fn page(package: &Path, path: &Path) -> io::Result<TokenStream> {
    let text = relinked(&std::fs::read_to_string(package.join(path))?, path);
    Ok(quote!(#[doc = #text]))
}

fn is_page(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "md")
}

/// The modules from `manual` down to a page: `docs/guide/first-check.md` is `guide::first_check`.
fn module_path(page: &Path) -> Vec<String> {
    let mut names = Vec::new();
    for part in page.with_extension("").components() {
        match part {
            Component::ParentDir => drop(names.pop()),
            Component::Normal(name) => names.push(name.to_string_lossy().replace('-', "_")),
            _ => {}
        }
    }
    names.split_off(names.len().min(1))
}

/// The text of a page, whose links to other pages lead to their modules. rustdoc has no other file
/// of the package, so of a link to one, or of a picture, only the words remain.
fn relinked(text: &str, page: &Path) -> String {
    let mut linked = String::new();
    let mut rest = text;
    while let Some((before, after)) = rest.split_once("](")
        && let Some((target, after)) = after.split_once(')')
    {
        linked.push_str(before);
        rest = after;
        let is_in_code = linked.matches('`').count() % 2 == 1;
        let (file, anchor) = target.split_at(target.find('#').unwrap_or(target.len()));
        if is_in_code || file.is_empty() || file.contains("://") {
            linked.push_str(&format!("]({target})"));
        } else if is_page(Path::new(file)) {
            let up = "../".repeat(module_path(page).len());
            let down = module_path(&page.with_file_name(file)).into_iter();
            let down: String = down.map(|name| name + "/").collect();
            linked.push_str(&format!("]({up}{down}index.html{anchor})"));
        } else if let Some(open) = linked.rfind('[') {
            let start = open - usize::from(linked[..open].ends_with('!'));
            linked.replace_range(start..=open, "");
        }
    }
    linked + rest
}

#[cfg(test)]
mod tests {
    #[core::prelude::v1::test]
    fn links_lead_from_module_to_module() {
        let relinked = |text, page: &str| super::relinked(text, page.as_ref());
        assert_eq!(
            relinked("[a](docs/guide/first-check.md#top)", "README.md"),
            "[a](guide/first_check/index.html#top)"
        );
        assert_eq!(
            relinked("[a](../../README.md) ![b](../b.png)", "docs/guide/c.md"),
            "[a](../../index.html) b"
        );
        let kept = "`chan c[2](int)` [a](#here)";
        assert_eq!(relinked(kept, "docs/c.md"), kept);
    }
}
