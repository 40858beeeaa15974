//! Which `Host` headers are accepted.
//!
//! A web site can make its own name resolve to loopback, and so have a visitor's browser read from a local
//! server. The browser still sends that site's name as the host, which gives it away.

use std::net::IpAddr;
use std::sync::Arc;

#[derive(Clone)]
pub enum Hosts {
    Any,
    /// `localhost`, loopback addresses, and these.
    LoopbackAnd(Arc<[Host]>),
}

/// A host in the one form that all its spellings have.
#[derive(PartialEq, Eq)]
pub enum Host {
    Address(IpAddr),
    /// In lower case.
    Name(String),
}

impl Hosts {
    pub fn loopback_and(hosts: &[String]) -> Self {
        Hosts::LoopbackAnd(hosts.iter().map(|host| Host::parse(host)).collect())
    }

    pub fn accept(&self, host: &str) -> bool {
        let Hosts::LoopbackAnd(allowed) = self else { return true };
        let host = Host::parse(host);
        host.is_loopback() || allowed.contains(&host)
    }
}

impl Host {
    /// The port is ignored, since a tunnel or a proxy changes it.
    fn parse(text: &str) -> Host {
        // An IPv6 address without brackets has no port, though its end may look like one.
        match parse_address(text).or_else(|| parse_address(without_port(text))) {
            Some(address) => Host::Address(address.to_canonical()),
            None => Host::Name(without_port(text).to_ascii_lowercase()),
        }
    }

    fn is_loopback(&self) -> bool {
        match self {
            Host::Address(address) => address.is_loopback(),
            Host::Name(name) => name == "localhost",
        }
    }
}

fn without_port(host: &str) -> &str {
    match host.rsplit_once(':') {
        Some((name, port)) if port.bytes().all(|byte| byte.is_ascii_digit()) => name,
        _ => host,
    }
}

fn parse_address(text: &str) -> Option<IpAddr> {
    let text = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text);
    match text.split_once('%') {
        // The zone of an IPv6 address names an interface, which only one side knows.
        Some((address, _zone)) => address.parse().ok().map(IpAddr::V6),
        None => text.parse().ok(),
    }
}
