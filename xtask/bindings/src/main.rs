//! Turns the compiled module into one that scripts can call, and prints the site's compressed size.

use std::path::Path;

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [module, site, types] = &arguments[..] else { bail!("give a module and two folders") };
    let (site, types) = (Path::new(site), Path::new(types));
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).web(true)?.typescript(true).remove_name_section(true);
    bindgen.remove_producers_section(true).generate(site)?;

    // Only the type checker needs these.
    std::fs::rename(site.join("springwire.d.ts"), types.join("springwire.d.ts"))?;
    std::fs::remove_file(site.join("springwire_bg.wasm.d.ts"))?;
    let size = site.join("springwire_bg.wasm").metadata()?.len();
    for folder in [site, types] {
        std::fs::write(folder.join("size.js"), format!("export const WASM_BYTES = {size};\n"))?;
    }

    let mut compressed = 0;
    for entry in site.read_dir()? {
        compressed +=
            miniz_oxide::deflate::compress_to_vec(&std::fs::read(entry?.path())?, 6).len();
    }
    println!("{compressed}");
    Ok(())
}
