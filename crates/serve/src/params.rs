//! The parameters in a URL. They are read as bytes, since neither patterns nor names need be UTF-8.

use std::str::FromStr;

use percent_encoding::percent_decode_str;

use crate::failure::Failure;

/// The parameters that have not been taken yet.
pub struct Params(Vec<Param>);

struct Param {
    name: Vec<u8>,
    value: Vec<u8>,
}

impl Params {
    pub fn parse(query: &str) -> Self {
        let mut params = Vec::new();
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            params.push(Param { name: decode(name), value: decode(value) });
        }
        Params(params)
    }

    pub fn bytes(&mut self, name: &str) -> Result<Option<Vec<u8>>, Failure> {
        let mut found = self.0.extract_if(.., |param| param.name == name.as_bytes());
        let first = found.next();
        if found.next().is_some() {
            return Err(Failure::bad_request(format!("duplicate field `{name}`")));
        }
        Ok(first.map(|param| param.value))
    }

    pub fn required(&mut self, name: &str) -> Result<Vec<u8>, Failure> {
        self.bytes(name)?.ok_or_else(|| Failure::bad_request(format!("missing field `{name}`")))
    }

    pub fn text(&mut self, name: &str) -> Result<Option<String>, Failure> {
        let Some(bytes) = self.bytes(name)? else { return Ok(None) };
        String::from_utf8(bytes).map(Some).map_err(|_| invalid(name, "UTF-8"))
    }

    pub fn number<T: FromStr>(&mut self, name: &str) -> Result<Option<T>, Failure> {
        let Some(text) = self.text(name)? else { return Ok(None) };
        text.parse().map(Some).map_err(|_| invalid(name, "a whole number, from 0 up and below 2^64"))
    }

    /// Off unless it is given.
    pub fn switch(&mut self, name: &str) -> Result<bool, Failure> {
        match self.text(name)?.as_deref() {
            Some("1" | "true") => Ok(true),
            Some("0" | "false") | None => Ok(false),
            Some(_) => Err(invalid(name, "1, 0, true or false")),
        }
    }

    /// Refuses what is left, so that a misspelled parameter is not ignored.
    pub fn finish(self) -> Result<(), Failure> {
        let Some(param) = self.0.first() else { return Ok(()) };
        Err(Failure::bad_request(format!("unknown field `{}`", String::from_utf8_lossy(&param.name))))
    }
}

fn decode(text: &str) -> Vec<u8> {
    percent_decode_str(&text.replace('+', " ")).collect()
}

fn invalid(name: &str, expected: &str) -> Failure {
    Failure::bad_request(format!("the field `{name}` must be {expected}"))
}
