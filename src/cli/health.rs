//! The health check of a container that has no curl.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream};
use std::process::ExitCode;
use std::time::Duration;

const TIMEOUT: Duration = Duration::from_secs(3);

/// Docker reserves the exit code 2, so every failure is 1.
pub fn run(mut address: SocketAddr) -> Result<ExitCode, String> {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    let status_line = || {
        let (mut stream, mut start) = (TcpStream::connect_timeout(&address, TIMEOUT)?, [0; 12]);
        stream.set_read_timeout(Some(TIMEOUT))?;
        stream.write_all(b"GET /readyz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")?;
        stream.read_exact(&mut start).map(|()| String::from_utf8_lossy(&start).into_owned())
    };
    let answer = status_line().unwrap_or_else(|error| error.to_string());
    let _ = writeln!(std::io::stdout(), "{address}: {answer}");
    Ok(if answer == "HTTP/1.1 200" { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
