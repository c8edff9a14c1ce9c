//! Everything the product says is written in both languages at the place where it is said, so a
//! missing translation does not compile.

/// A language the product speaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lang {
    #[default]
    En,
    Zh,
}

impl Lang {
    /// Reads a locale or an `Accept-Language` value. Anything that does not start with Chinese is English.
    pub fn from_tag(tag: &str) -> Self {
        if tag.trim().to_ascii_lowercase().starts_with("zh") {
            Self::Zh
        } else {
            Self::En
        }
    }

    pub fn tag(self) -> &'static str {
        self.pick("en", "zh-CN")
    }

    pub fn pick<T>(self, en: T, zh: T) -> T {
        match self {
            Self::En => en,
            Self::Zh => zh,
        }
    }
}

/// A fixed phrase: English, then Simplified Chinese.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub &'static str, pub &'static str);

impl Label {
    pub fn get(self, lang: Lang) -> &'static str {
        lang.pick(self.0, self.1)
    }
}

/// A composed message in both languages. Build one with [`t!`](crate::t).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text {
    pub en: String,
    pub zh: String,
}

impl Text {
    pub fn get(&self, lang: Lang) -> &str {
        lang.pick(&self.en, &self.zh)
    }

    /// Builds the message once per language, for messages that quote other translated words.
    pub fn each(build: impl Fn(Lang) -> String) -> Self {
        Self {
            en: build(Lang::En),
            zh: build(Lang::Zh),
        }
    }

    /// Puts the place that a message is about in front of it.
    pub fn at(&self, place: &str) -> Self {
        Self {
            en: format!("{place}: {}", self.en),
            zh: format!("{place}：{}", self.zh),
        }
    }
}

/// `t!("no object {number}", "没有藏品 {number}")`: a [`Text`] from two format strings.
#[macro_export]
macro_rules! t {
    ($en:literal, $zh:literal $(,)?) => {
        $crate::Text {
            en: ::std::fmt::format(format_args!($en)),
            zh: ::std::fmt::format(format_args!($zh)),
        }
    };
}

/// The start of a user's text, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    const QUOTED_CHARS: usize = 60;
    match text.char_indices().nth(QUOTED_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
