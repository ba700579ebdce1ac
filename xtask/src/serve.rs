//! Serving one flat folder, to this computer alone.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;

use anyhow::{Context, Result};

const LONGEST_REQUEST: u64 = 1 << 16;
const TYPES: [(&str, &str); 5] = [
    (".html", "text/html; charset=utf-8"),
    (".js", "text/javascript"),
    (".css", "text/css"),
    (".svg", "image/svg+xml"),
    (".wasm", "application/wasm"),
];

/// Until it is interrupted. Port 0 is any that is free.
pub fn run(folder: &Path, port: u16) -> Result<()> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .with_context(|| format!("port {port} cannot be used; give another after --serve"))?;
    println!("Open http://{}/ in a browser. Ctrl+C ends this.", listener.local_addr()?);
    std::thread::scope(|scope| {
        for stream in listener.incoming().flatten() {
            // A browser may hang up at any time, which harms no other request.
            scope.spawn(move || answer(&stream, &stream, folder).ok());
        }
    });
    Ok(())
}

fn answer(request: impl Read, mut response: impl Write, folder: &Path) -> std::io::Result<()> {
    let lines = BufReader::new(request.take(LONGEST_REQUEST)).lines().map_while(Result::ok);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let path = head.first().and_then(|line| line.strip_prefix("GET /")?.split([' ', '?']).next());
    let name = path.map(|name| if name.is_empty() { "index.html" } else { name });
    // Only a name that the folder lists, so that no path leads out of it.
    let file =
        folder.read_dir()?.flatten().find(|file| name.is_some_and(|name| file.file_name() == name));
    let (status, body) = match file {
        Some(file) => ("200 OK", std::fs::read(file.path())?),
        None => ("404 Not Found", Vec::new()),
    };
    let kind = TYPES.iter().find(|(end, _)| name.is_some_and(|name| name.ends_with(end)));
    let (kind, length) = (kind.map_or("text/plain", |(_, kind)| kind), body.len());
    write!(
        response,
        "HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {length}\r\nCache-Control: no-cache\r\nConnection: close\r\n\r\n"
    )?;
    response.write_all(&body)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_serves_its_folder_and_nothing_beside_it() {
        let outer = tempfile::tempdir().unwrap();
        let site = outer.path().join("site");
        std::fs::create_dir(&site).unwrap();
        std::fs::write(site.join("index.html"), "piano").unwrap();
        std::fs::write(outer.path().join("secret"), "private").unwrap();
        let get = |path: &str| {
            let (request, mut response) = (format!("GET {path} HTTP/1.1\r\n\r\n"), Vec::new());
            answer(request.as_bytes(), &mut response, &site).unwrap();
            String::from_utf8(response).unwrap()
        };
        for path in ["/", "/?from=mail", "/index.html"] {
            assert!(get(path).contains("text/html") && get(path).ends_with("piano"), "{path}");
        }
        let absolute = format!("/{}", outer.path().join("secret").display());
        for path in ["/../secret", "/..%2fsecret", &absolute, "/missing", ""] {
            assert!(get(path).starts_with("HTTP/1.1 404"), "{path}");
        }
    }
}
