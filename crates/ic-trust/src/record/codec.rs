//! Fields in a row: integers little-endian, text and lists behind a length byte.

use ic_protocol::{PublicKey, Sha256};

use crate::TrustError;

pub(super) trait Field: Sized {
    fn write(&self, out: &mut Vec<u8>) -> Result<(), TrustError>;
    fn read(input: &mut &[u8]) -> Result<Self, TrustError>;
}

pub(super) fn take<'a>(input: &mut &'a [u8], length: usize) -> Result<&'a [u8], TrustError> {
    input.split_off(..length).ok_or(TrustError::Malformed("it is cut short"))
}

pub(super) fn array<const N: usize>(input: &mut &[u8]) -> Result<[u8; N], TrustError> {
    let mut bytes = [0; N];
    bytes.copy_from_slice(take(input, N)?);
    Ok(bytes)
}

macro_rules! fixed {
    ($($type:ty: $to_bytes:expr, $from_bytes:expr;)*) => {$(
        impl Field for $type {
            fn write(&self, out: &mut Vec<u8>) -> Result<(), TrustError> {
                out.extend($to_bytes(*self));
                Ok(())
            }

            fn read(input: &mut &[u8]) -> Result<Self, TrustError> {
                array(input).map($from_bytes)
            }
        }
    )*};
}

fixed! {
    u8: Self::to_le_bytes, Self::from_le_bytes;
    u16: Self::to_le_bytes, Self::from_le_bytes;
    i16: Self::to_le_bytes, Self::from_le_bytes;
    u32: Self::to_le_bytes, Self::from_le_bytes;
    u64: Self::to_le_bytes, Self::from_le_bytes;
    i64: Self::to_le_bytes, Self::from_le_bytes;
    PublicKey: |key: Self| key.0, Self;
    Sha256: |hash: Self| hash.0, Self;
}

fn write_all<T: Field>(items: &[T], out: &mut Vec<u8>) -> Result<(), TrustError> {
    out.push(
        items
            .len()
            .try_into()
            .map_err(|_| TrustError::Malformed("a text or a list is longer than 255"))?,
    );
    items.iter().try_for_each(|item| item.write(out))
}

impl<T: Field> Field for Vec<T> {
    fn write(&self, out: &mut Vec<u8>) -> Result<(), TrustError> {
        write_all(self, out)
    }

    fn read(input: &mut &[u8]) -> Result<Self, TrustError> {
        (0..u8::read(input)?).map(|_| T::read(input)).collect()
    }
}

impl Field for String {
    fn write(&self, out: &mut Vec<u8>) -> Result<(), TrustError> {
        write_all(self.as_bytes(), out)
    }

    fn read(input: &mut &[u8]) -> Result<Self, TrustError> {
        Self::from_utf8(Vec::read(input)?).map_err(|_| TrustError::Malformed("a text is not UTF-8"))
    }
}

/// Declares a struct whose fields are stored in their order.
macro_rules! row {
    ($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq)]
        pub struct $name {
            $($(#[$field_doc])* pub $field: $type,)*
        }

        impl Field for $name {
            fn write(&self, out: &mut Vec<u8>) -> Result<(), TrustError> {
                $(self.$field.write(out)?;)*
                Ok(())
            }

            fn read(input: &mut &[u8]) -> Result<Self, TrustError> {
                Ok(Self { $($field: Field::read(input)?,)* })
            }
        }
    };
}

/// Declares an enum that is stored as one byte.
macro_rules! codes {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $code:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant = $code,)*
        }

        impl Field for $name {
            fn write(&self, out: &mut Vec<u8>) -> Result<(), TrustError> {
                (*self as u8).write(out)
            }

            fn read(input: &mut &[u8]) -> Result<Self, TrustError> {
                match u8::read(input)? {
                    $($code => Ok(Self::$variant),)*
                    _ => Err(TrustError::Malformed(concat!("it has an unknown ", stringify!($name)))),
                }
            }
        }
    };
}

pub(super) use {codes, row};
