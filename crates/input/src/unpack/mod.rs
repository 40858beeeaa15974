//! The members of tar and zip files.
//!
//! The headers are read here, since the libraries for these formats do not tell which bytes they pass over.
//! Both readers move through a file by its [`Account`], and a [`Plan`] says which members are left in the end.

mod account;
mod choice;
mod member;
mod plan;
mod stored;
pub(crate) mod tar;
pub(crate) mod zip;

pub(crate) use account::{Account, Strays};
pub(crate) use choice::{Choice, member_name};
pub(crate) use member::{Found, Kind, Member, VisitFound};
pub(crate) use plan::Plan;
pub(crate) use stored::Stored;
