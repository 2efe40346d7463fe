//! The root of the crate.

use std::fmt::{Debug, Display};
use std::marker::PhantomData;

use modeweld::{Error, ErrorKind, Result, Warnings};

use super::Auto;

fn error() {
    implements!(Error: Clone + Debug + std::error::Error + Display + From<std::io::Error> + Auto);
    let _: fn(&Error) -> ErrorKind = Error::kind;
}

fn error_kind(value: ErrorKind) {
    implements!(ErrorKind: Clone + Copy + Debug + PartialEq + Eq + Auto);
    match value {
        ErrorKind::Input => {}
        ErrorKind::Failure => {}
        _ => {}
    }
}

fn result<T, E>() {
    let _: PhantomData<*mut Result<T, E>> = PhantomData::<*mut std::result::Result<T, E>>;
    let _: PhantomData<*mut Result<T>> = PhantomData::<*mut std::result::Result<T, Error>>;
}

fn warnings() {
    implements!(Warnings: Clone + Debug + Default + Auto);
    let _: fn() -> Warnings = Warnings::new;
    let _: fn(&Warnings) -> bool = Warnings::is_empty;
    fn iter(this: &Warnings) -> impl Iterator<Item = &str> {
        Warnings::iter(this)
    }
}
