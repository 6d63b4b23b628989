//! The big-endian integers in keys and signatures. Devices add sign bytes and drop leading zeros, which
//! changes no value.

const SEQUENCE: u8 = 0x30;
const INTEGER: u8 = 0x02;

/// Without its leading zeros.
pub(super) fn significant(integer: &[u8]) -> &[u8] {
    &integer[integer.iter().take_while(|byte| **byte == 0).count()..]
}

/// In exactly this many bytes, if it fits.
pub(super) fn fixed(integer: &[u8], length: usize) -> Option<Vec<u8>> {
    let digits = significant(integer);
    Some([&vec![0; length.checked_sub(digits.len())?], digits].concat())
}

/// A P-256 signature's `r` and `s` side by side. It comes as loose DER, or bare from a client that is
/// built on WebCrypto.
pub(super) fn ecdsa_scalars(signature: &[u8]) -> Option<Vec<u8>> {
    let from_der = || {
        let (pair, padding) = element(signature, SEQUENCE)?;
        let (r, rest) = element(pair, INTEGER)?;
        let (s, rest) = element(rest, INTEGER)?;
        // Some security keys hand over their whole buffer.
        (rest.is_empty() && significant(padding).is_empty()).then_some(())?;
        Some([fixed(r, 32)?, fixed(s, 32)?].concat())
    };
    from_der().or_else(|| (signature.len() == 64).then(|| signature.to_vec()))
}

/// Those scalars in strict DER, which is all that other WebAuthn libraries read.
pub(super) fn ecdsa_der(scalars: &[u8]) -> Vec<u8> {
    let wrapped = |tag, content: &[u8]| [&[tag, content.len() as u8], content].concat();
    let integer = |scalar| match significant(scalar) {
        positive @ [..=0x7F, ..] => wrapped(INTEGER, positive),
        other => wrapped(INTEGER, &[&[0], other].concat()),
    };
    wrapped(SEQUENCE, &scalars.chunks(32).flat_map(integer).collect::<Vec<_>>())
}

/// An ASN.1 element's content, and what follows it.
fn element(bytes: &[u8], tag: u8) -> Option<(&[u8], &[u8])> {
    match bytes.strip_prefix(&[tag])? {
        [length @ ..=0x7F, rest @ ..] | [0x81, length, rest @ ..] | [0x82, 0, length, rest @ ..] => {
            rest.split_at_checked(usize::from(*length))
        }
        _ => None,
    }
}
