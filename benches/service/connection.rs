//! A bare HTTP/1.1 connection. A full client would take a third of the two cores that it shares
//! with the server.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

pub struct Connection {
    stream: BufReader<TcpStream>,
    text: String,
}

pub fn request(method: &str, path: &str, body: &str) -> String {
    format!(
        "{method} {path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}",
        body.len()
    )
}

impl Connection {
    pub fn new(url: &str) -> Self {
        let stream = TcpStream::connect(url.trim_start_matches("http://")).expect("the server listens");
        stream.set_read_timeout(Some(crate::server::PATIENCE)).expect("a timeout can be set");
        Self { stream: BufReader::new(stream), text: String::new() }
    }

    /// Sends `request`, and checks that the answer is 200 and holds `wanted`.
    pub fn expect(&mut self, request: &str, wanted: &str) {
        self.stream.get_mut().write_all(request.as_bytes()).expect("the server reads");
        self.text.clear();
        while self.stream.read_line(&mut self.text).expect("the server answers") > "\r\n".len() {}
        let length = self
            .text
            .lines()
            .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok())
            .expect("a length");
        self.stream.by_ref().take(length).read_to_string(&mut self.text).expect("a body");
        assert!(self.text.starts_with("HTTP/1.1 200") && self.text.contains(wanted), "{}", self.text);
    }

    /// The body of the last answer.
    pub fn body(&self) -> &str {
        self.text.split_once("\r\n\r\n").map_or("", |(_, body)| body)
    }
}
