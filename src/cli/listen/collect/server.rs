//! HTTP: gives out the site's files from memory, and takes in answers. No request leads to a file on disk.

use super::inbox::{Inbox, Refusal};
use crate::cli::site::{ANSWERS, INDEX, VERSION_PREFIX};
use crate::terminal::say;
use http_body_util::{BodyExt, Full, LengthLimitError, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{CACHE_CONTROL, CONTENT_TYPE, HeaderName, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use std::collections::HashMap;
use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

const MOST_BODY_BYTES: usize = 1 << 20;
/// Below the number of files that Linux lets a program have open. Any more wait their turn.
const MOST_CONNECTIONS: usize = 800;
const MOST_WRITERS: usize = 16;
const HEADER_PATIENCE: Duration = Duration::from_secs(10);
const BODY_PATIENCE: Duration = Duration::from_secs(60);
/// Time for the page to come down a slow line.
const CONNECTION_PATIENCE: Duration = Duration::from_secs(15 * 60);
const PAUSE: Duration = Duration::from_millis(100);
/// A sitting's secret. No other site's form can set a header.
const KEY_HEADER: &str = "earpatch-sitting";
const KEY_LENGTHS: std::ops::RangeInclusive<usize> = 32..=64;

type Reply = hyper::Response<Full<Bytes>>;

struct Server {
    files: HashMap<String, Bytes>,
    inbox: Inbox,
}

pub fn serve(
    listener: std::net::TcpListener,
    files: Vec<(String, Vec<u8>)>,
    inbox: Inbox,
    is_interrupted: fn() -> bool,
) -> io::Result<()> {
    let files = files.into_iter().map(|(name, bytes)| (name, bytes.into())).collect();
    let (server, places) = (Arc::new(Server { files, inbox }), Arc::new(Semaphore::new(MOST_CONNECTIONS)));
    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_all().max_blocking_threads(MOST_WRITERS).build()?;
    listener.set_nonblocking(true)?;
    runtime.block_on(async {
        let listener = TcpListener::from_std(listener)?;
        tokio::spawn(async move {
            while let Ok(place) = places.clone().acquire_owned().await {
                let Ok((stream, _)) = listener.accept().await else {
                    sleep(PAUSE).await;
                    continue;
                };
                let conversation = timeout(CONNECTION_PATIENCE, server.clone().converse(stream));
                tokio::spawn(async { (conversation.await, place).0 });
            }
        });
        while !is_interrupted() {
            sleep(PAUSE).await;
        }
        Ok(())
    })
}

impl Server {
    async fn converse(self: Arc<Self>, stream: TcpStream) {
        let service = service_fn(|request| async { Ok::<_, Infallible>(self.clone().reply(request).await) });
        let mut builder = http1::Builder::new();
        builder.timer(TokioTimer::new()).header_read_timeout(HEADER_PATIENCE);
        // A line that breaks is the page's to mend: it sends again.
        _ = builder.serve_connection(TokioIo::new(stream), service).await;
    }

    async fn reply(self: Arc<Self>, request: Request<Incoming>) -> Reply {
        let name = request.uri().path().trim_start_matches('/');
        let name = if name.is_empty() { INDEX } else { name };
        match (request.method(), self.files.get(name)) {
            (&Method::GET | &Method::HEAD, Some(bytes)) => file(name, bytes.clone()),
            (&Method::POST, _) if name == ANSWERS => self.receive(request).await,
            _ => text(StatusCode::NOT_FOUND, "there is nothing here"),
        }
    }

    /// The reply's text is the number of answers that the sitting has, or else why this one was refused.
    async fn receive(self: Arc<Self>, request: Request<Incoming>) -> Reply {
        let too_large =
            || text(StatusCode::PAYLOAD_TOO_LARGE, format!("an answer may hold {} MB", MOST_BODY_BYTES >> 20));
        let Some(key) = request.headers().get(KEY_HEADER).filter(|key| KEY_LENGTHS.contains(&key.len())).cloned()
        else {
            return text(StatusCode::BAD_REQUEST, "an answer needs its sitting's key");
        };
        if request.body().size_hint().lower() > MOST_BODY_BYTES as u64 {
            return too_large();
        }
        let body = match timeout(BODY_PATIENCE, Limited::new(request.into_body(), MOST_BODY_BYTES).collect()).await {
            Ok(Ok(body)) => body.to_bytes(),
            Ok(Err(cause)) if cause.is::<LengthLimitError>() => return too_large(),
            _ => return text(StatusCode::REQUEST_TIMEOUT, "the answer did not all come in time"),
        };
        let received = tokio::task::spawn_blocking(move || self.inbox.receive(key.as_bytes(), &body)).await;
        match received.unwrap_or_else(|crash| Err(Refusal::Unwritten(platform::Failure::system(crash)))) {
            Ok(answered) => text(StatusCode::OK, answered),
            Err(Refusal::Early(answered)) => text(StatusCode::CONFLICT, answered),
            Err(Refusal::Unfit(failure)) => text(StatusCode::UNPROCESSABLE_ENTITY, failure),
            Err(Refusal::TooOften) => text(StatusCode::TOO_MANY_REQUESTS, "answers are coming too fast"),
            Err(Refusal::Full) => {
                text(StatusCode::INSUFFICIENT_STORAGE, "the server has all the answers that it may hold")
            }
            // The cause names the researcher's files.
            Err(Refusal::Unwritten(failure)) => {
                say!("warning: an answer was not kept, and its page will send it again: {failure}");
                text(StatusCode::SERVICE_UNAVAILABLE, "the server cannot keep answers just now")
            }
        }
    }
}

fn text(status: StatusCode, words: impl ToString) -> Reply {
    let mut reply = with_headers(words.to_string().into(), "text/plain; charset=utf-8", "no-store");
    *reply.status_mut() = status;
    reply
}

fn file(name: &str, bytes: Bytes) -> Reply {
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript",
        Some("css") => "text/css",
        Some("svg") => "image/svg+xml",
        Some("wasm") => "application/wasm",
        Some("json") => "application/json",
        Some("txt") => "text/plain; charset=utf-8",
        _ => "application/octet-stream",
    };
    with_headers(
        bytes,
        media_type,
        if name.starts_with(VERSION_PREFIX) { "max-age=31536000, immutable" } else { "no-cache" },
    )
}

fn with_headers(body: Bytes, media_type: &'static str, caching: &'static str) -> Reply {
    let mut reply = Reply::new(Full::new(body));
    let headers = [
        (CONTENT_TYPE, media_type),
        (CACHE_CONTROL, caching),
        (HeaderName::from_static("x-content-type-options"), "nosniff"),
        // These two give the page shared memory, with no reload.
        (HeaderName::from_static("cross-origin-opener-policy"), "same-origin"),
        (HeaderName::from_static("cross-origin-embedder-policy"), "require-corp"),
    ];
    reply.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    reply
}
