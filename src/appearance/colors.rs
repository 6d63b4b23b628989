//! A company's colours, held to the contrast that WCAG 2.2 asks of text.

use csscolorparser::Color;

use super::PageSettings;

const ENOUGH: f32 = 4.5;
const WHITE: Color = rgb(0xFFFFFF);
const BLACK: Color = rgb(0x000000);

/// The colours of `assets/base.css` that the company's must go with.
struct Scheme {
    flags: [&'static str; 2],
    accent: Color,
    ground: Color,
    card: Color,
    quiet: Color,
}

const LIGHT: Scheme = Scheme {
    flags: ["--color", "--background"],
    accent: rgb(0x0F6B62),
    ground: rgb(0xF4F5F2),
    card: WHITE,
    quiet: rgb(0x55615F),
};
const DARK: Scheme = Scheme {
    flags: ["--dark-color", "--dark-background"],
    accent: rgb(0x63D0C2),
    ground: rgb(0x111716),
    card: rgb(0x1A2221),
    quiet: rgb(0xA5B1AF),
};
/// The lightest surface that a link stands on in dark mode.
const DARK_NOTICE: Color = rgb(0x232D2C);

const fn rgb(hex: u32) -> Color {
    let [_, r, g, b] = hex.to_be_bytes();
    Color::new(r as f32 / 255.0, g as f32 / 255.0, b as f32 / 255.0, 1.0)
}

pub fn parse(text: &str) -> Result<Color, &'static str> {
    let color =
        csscolorparser::parse(text.trim().trim_matches(['"', '\'', ';'])).ok().filter(|color| color.a >= 1.0);
    color
        .map(|color| color.clamp())
        .ok_or("give an opaque CSS colour, such as '#0b5cad'; a shell needs the quotes")
}

/// `None` if no colour is set.
pub fn stylesheet(
    PageSettings { color, dark_color, background, dark_background, .. }: &PageSettings,
) -> Option<String> {
    [color, dark_color, background, dark_background].into_iter().flatten().next()?;
    let dark_color = dark_color.or_else(|| color.as_ref().map(lightened));
    let (light, dark) = (LIGHT.variables(color, background), DARK.variables(&dark_color, dark_background));
    Some(format!(
        ":root {{ {light} }}\n@media screen and (prefers-color-scheme: dark) {{ :root {{ {dark} }} }}\n"
    ))
}

impl Scheme {
    fn variables(&self, accent: &Option<Color>, ground: &Option<Color>) -> String {
        let ([accent_flag, ground_flag], ground) = (self.flags, ground.as_ref().unwrap_or(&self.ground));
        let accent = accent.as_ref().unwrap_or(&self.accent);
        warn_if_faint(accent_flag, "links", contrast(accent, &self.card).min(contrast(accent, ground)));
        warn_if_faint(ground_flag, "text", contrast(&self.quiet, ground));
        let on_accent = if contrast(accent, &WHITE) >= contrast(accent, &BLACK) { "#fff" } else { "#000" };
        format!(
            "--accent: {}; --on-accent: {on_accent}; --ground: {};",
            accent.to_css_hex(),
            ground.to_css_hex()
        )
    }
}

fn warn_if_faint(flag: &str, what: &str, ratio: f32) {
    if ratio < ENOUGH {
        let ratio = (ratio * 10.0).floor() / 10.0;
        tracing::warn!(
            "{flag} gives {what} a contrast of {ratio:.1} to 1, and some people can't read less than {ENOUGH} to 1"
        );
    }
}

fn lightened(color: &Color) -> Color {
    let mut steps = (0..20_u8).map(|step| color.interpolate_rgb(&WHITE, f32::from(step) / 20.0));
    steps.find(|lighter| contrast(lighter, &DARK_NOTICE) > ENOUGH + 0.5).unwrap_or(WHITE)
}

fn contrast(a: &Color, b: &Color) -> f32 {
    let [a, b] = [a, b].map(|color| {
        let [red, green, blue, _] = color.to_linear_rgba();
        0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05
    });
    a.max(b) / a.min(b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contrast_is_wcags() {
        assert!((contrast(&BLACK, &WHITE) - 21.0).abs() < 0.01);
        assert!(contrast(&rgb(0x767676), &WHITE) >= ENOUGH && contrast(&rgb(0x777777), &WHITE) < ENOUGH);
    }

    #[test]
    fn the_schemes_are_those_of_the_stylesheet() {
        let css = include_str!("../../assets/base.css");
        for Scheme { accent, ground, card, quiet, .. } in [LIGHT, DARK] {
            for (name, color) in [("accent", accent), ("ground", ground), ("card", card), ("quiet", quiet)] {
                assert!(css.contains(&format!("--{name}: {};", color.to_css_hex())), "{name}");
            }
        }
    }

    #[test]
    fn a_colour_is_read_as_designers_write_it() {
        for text in ["#0B5CAD", " 0b5cad", "'#0b5cad'", "rgb(11, 92, 173);"] {
            assert_eq!(parse(text).unwrap().to_css_hex().to_string(), "#0b5cad");
        }
        assert!(["", "#0b5cad80", "blue; }"].iter().all(|text| parse(text).is_err()));
    }
}
