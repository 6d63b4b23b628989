//! A backup code, as it is shown and as people type it back.

use std::fmt;

use unicode_normalization::UnicodeNormalization;

const CROCKFORD: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";

/// 16 Crockford base32 characters: 80 bits.
#[derive(Clone)]
pub struct BackupCode(String);

impl BackupCode {
    pub fn from_entropy(entropy: [u8; 10]) -> Self {
        let bits = entropy.iter().fold(0_u128, |bits, byte| bits << 8 | u128::from(*byte));
        Self((0..16).rev().map(|place| char::from(CROCKFORD[(bits >> (5 * place)) as usize & 31])).collect())
    }

    /// Reads whatever was typed or pasted. It never fails: text that is no code matches none, and
    /// so gets the same answer, in the same time, as a wrong one.
    pub fn typed(text: &str) -> Self {
        let symbols = text.nfkc().filter(char::is_ascii_alphanumeric).map(|c| match c.to_ascii_uppercase() {
            'O' => '0',
            'I' | 'L' => '1',
            other => other,
        });
        Self(symbols.collect())
    }

    /// What is hashed.
    pub fn expose_bytes(&self) -> &[u8] {
        self.0.as_bytes()
    }

    /// `XXXX-XXXX-XXXX-XXXX`.
    pub fn expose_grouped(&self) -> String {
        let groups: Vec<_> = self.0.as_bytes().chunks(4).map(String::from_utf8_lossy).collect();
        groups.join("-")
    }
}

impl fmt::Debug for BackupCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("BackupCode(..)")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bit_of_entropy_reaches_the_code() {
        let code = BackupCode::from_entropy([0x00, 0x44, 0x32, 0x14, 0xC7, 0xC6, 0x75, 0xBE, 0x77, 0xDF]);
        assert_eq!(code.expose_grouped(), "0123-4567-RSTV-WXYZ");
        assert_eq!(format!("{code:?}"), "BackupCode(..)");
    }

    #[test]
    fn a_code_is_read_as_people_type_and_paste_it() {
        for typed in [
            "0123-4567-RSTV-WXY1",
            "01234567rstvwxy1",
            " o123 4567\trstv\u{A0}wxyl\r\n",
            "OI23–4567—RSTV−WXYi",
            "０１２３ー４５６７－ｒｓｔｖ　ＷＸＹ１",
            "\u{FEFF}0123\u{200B}4567\u{AD}RSTV\u{2060}WXY1\u{3164}",
        ] {
            assert_eq!(BackupCode::typed(typed).expose_bytes(), b"01234567RSTVWXY1", "{typed:?}");
        }
    }
}
