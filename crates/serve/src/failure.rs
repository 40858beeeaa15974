//! An error as an HTTP response.

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use lzindex_query::Error;
use serde::Serialize;

const RETRY_AFTER_SECONDS: HeaderValue = HeaderValue::from_static("1");

#[derive(Debug, Serialize)]
pub struct Failure {
    error: String,
    pub kind: Kind,
}

/// What a program can tell failures apart by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    BadRequest,
    BadPattern,
    BadPath,
    ForeignHost,
    NotFound,
    Gone,
    TooLarge,
    Internal,
    Timeout,
    Busy,
    NoMemory,
    NoIndex,
}

impl Kind {
    fn status(self) -> StatusCode {
        match self {
            Kind::BadRequest | Kind::BadPattern | Kind::BadPath => StatusCode::BAD_REQUEST,
            Kind::ForeignHost => StatusCode::FORBIDDEN,
            Kind::NotFound => StatusCode::NOT_FOUND,
            Kind::Gone => StatusCode::GONE,
            Kind::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            Kind::Internal => StatusCode::INTERNAL_SERVER_ERROR,
            Kind::Timeout | Kind::Busy | Kind::NoMemory | Kind::NoIndex => StatusCode::SERVICE_UNAVAILABLE,
        }
    }
}

impl Failure {
    pub fn new(kind: Kind, message: impl ToString) -> Self {
        Failure { error: message.to_string(), kind }
    }

    pub fn bad_request(message: impl ToString) -> Self {
        Failure::new(Kind::BadRequest, message)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::EmptyPattern
            | Error::PatternTooLong { .. }
            | Error::PatternSpansLines
            | Error::Regex { .. }
            | Error::RegexTooLarge { .. } => Kind::BadPattern,
            Error::OutOfRange { .. } | Error::AmbiguousName { .. } => Kind::BadRequest,
            Error::DeadlineExceeded => Kind::Timeout,
            Error::OverBudget => Kind::NoMemory,
            _ => Kind::Internal,
        };
        Failure::new(kind, error)
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let mut response = (self.kind.status(), Json(&self)).into_response();
        if matches!(self.kind, Kind::Busy | Kind::NoIndex) {
            response.headers_mut().insert(header::RETRY_AFTER, RETRY_AFTER_SECONDS);
        }
        response
    }
}
