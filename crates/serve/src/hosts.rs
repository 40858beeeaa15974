//! Which `Host` headers are accepted.
//!
//! A web site can make its own name resolve to loopback, and so have a visitor's browser read from a local
//! server. The browser still sends that site's name as the host, which gives it away.

use std::net::IpAddr;
use std::sync::Arc;

#[derive(Clone)]
pub enum Hosts {
    Any,
    /// `localhost`, loopback addresses, and these names.
    LoopbackAnd(Arc<[String]>),
}

impl Hosts {
    pub fn loopback_and(hosts: &[String]) -> Self {
        Hosts::LoopbackAnd(hosts.iter().map(|host| without_port(host).to_owned()).collect())
    }

    /// The port is ignored, since a tunnel or a proxy changes it.
    pub fn accept(&self, host: &str) -> bool {
        let Hosts::LoopbackAnd(allowed) = self else { return true };
        let name = without_port(host);
        is_loopback(name) || allowed.iter().any(|allowed| allowed.eq_ignore_ascii_case(name))
    }
}

fn without_port(host: &str) -> &str {
    match host.rsplit_once(':') {
        Some((name, port)) if port.bytes().all(|byte| byte.is_ascii_digit()) => name,
        _ => host,
    }
}

fn is_loopback(name: &str) -> bool {
    let in_brackets = name.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    match in_brackets.unwrap_or(name).parse::<IpAddr>() {
        Ok(address) => address.to_canonical().is_loopback(),
        Err(_) => name.eq_ignore_ascii_case("localhost"),
    }
}
