//! Everything the product says is written in both languages at the place where it is said, so a
//! missing translation does not compile.

/// A language the product speaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lang {
    /// English.
    #[default]
    En,
    /// Simplified Chinese.
    Zh,
}

impl Lang {
    /// Reads a locale or an `Accept-Language` value. What does not start with Chinese is English.
    pub fn from_tag(tag: &str) -> Self {
        if tag.trim().to_ascii_lowercase().starts_with("zh") {
            Self::Zh
        } else {
            Self::En
        }
    }

    /// Its BCP 47 tag, for a page or a header.
    pub fn tag(self) -> &'static str {
        self.pick("en", "zh-CN")
    }

    /// The one of two alternatives that is in this language.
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
    /// The phrase in `lang`.
    pub fn get(self, lang: Lang) -> &'static str {
        lang.pick(self.0, self.1)
    }
}

/// A composed message in both languages. Build one with [`t!`](crate::t).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text {
    /// In English.
    pub en: String,
    /// In Simplified Chinese.
    pub zh: String,
}

impl Text {
    /// The message in `lang`.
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

/// One language's message without the place that [`Text::at`] put in front of it.
/// A message that does not open with that place is given whole.
pub fn without_place<'a>(message: &'a str, place: &str) -> &'a str {
    let rest = message.strip_prefix(place).unwrap_or_default();
    let after_colon = rest.strip_prefix(": ").or(rest.strip_prefix('：'));
    after_colon.unwrap_or(message)
}

/// The operating system's cause. One that has no Chinese wording here is quoted.
impl From<&std::io::Error> for Text {
    fn from(cause: &std::io::Error) -> Self {
        use std::io::ErrorKind;
        let chinese = match cause.kind() {
            ErrorKind::NotFound => "文件或目录不存在",
            ErrorKind::PermissionDenied => "没有访问权限",
            ErrorKind::AlreadyExists => "文件已存在",
            ErrorKind::IsADirectory => "这是目录，不是文件",
            ErrorKind::NotADirectory => "这不是目录",
            ErrorKind::DirectoryNotEmpty => "目录不为空",
            ErrorKind::InvalidFilename => "文件名无效或过长",
            ErrorKind::ReadOnlyFilesystem => "磁盘为只读",
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "磁盘空间不足",
            ErrorKind::FileTooLarge => "文件超过系统允许的大小",
            ErrorKind::UnexpectedEof => "内容不完整，提前结束",
            ErrorKind::AddrInUse => "地址已被占用",
            ErrorKind::AddrNotAvailable => "本机没有这个地址",
            ErrorKind::ConnectionRefused => "连接被拒绝",
            ErrorKind::ConnectionReset | ErrorKind::ConnectionAborted => "连接已断开",
            ErrorKind::BrokenPipe => "对方已停止接收",
            ErrorKind::TimedOut => "等待超时",
            ErrorKind::InvalidData => &format!("内容格式有误（{cause}）"),
            _ => &format!("系统报错（{cause}）"),
        };
        Self {
            en: cause.to_string(),
            zh: chinese.to_owned(),
        }
    }
}

/// `t!("no object {number}", "没有藏品 {number}")`: a [`Text`] from two format strings.
#[macro_export]
macro_rules! t {
    ($en:literal, $zh:literal $(,)?) => {
        $crate::language::Text {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_is_taken_off_once_and_only_where_it_was_put() {
        let placed = t!("1 part is out", "1 件在外").at("1");
        assert_eq!(without_place(&placed.en, "1"), "1 part is out");
        assert_eq!(without_place(&placed.zh, "1"), "1 件在外");
        assert_eq!(without_place("11 parts are out", "1"), "11 parts are out");
    }
}
