//! Why a library could not read a file, in both languages.
//!
//! The English is the library's own. The Chinese is chosen by the error's variant, and quotes the
//! library only where the variant leaves out a detail that helps to find the fault.

use std::fmt;
use std::io;

use calamine::{OdsError, XlsError, XlsbError, XlsxError};
use quick_xml::errors::{IllFormedError, SyntaxError};
use quick_xml::escape::EscapeError;
use quick_xml::events::attributes::AttrError;
use serde_json::error::Category;
use shiqu_domain::Text;
use shiqu_domain::language::excerpt;
use zip::result::ZipError;

const PASSWORD_NEEDED: &str = "工作簿设有密码；请去除密码后另存";

/// An error that can be told to a user.
pub(crate) trait Cause {
    /// The cause alone, to follow a colon. The caller says which file or line it is about.
    fn describe(&self) -> Text;
}

impl Cause for Text {
    fn describe(&self) -> Text {
        self.clone()
    }
}

/// Carries a refusal of ours through a library that reads from us and knows only [`io::Error`].
#[derive(Debug)]
struct Carried(Text);

impl fmt::Display for Carried {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0.en)
    }
}

impl std::error::Error for Carried {}

/// An [`io::Error`] that [`Cause::describe`] turns back into `message`.
pub(crate) fn as_io_error(message: Text) -> io::Error {
    io::Error::other(Carried(message))
}

fn with_chinese(cause: &dyn fmt::Display, chinese: impl Into<String>) -> Text {
    Text {
        en: cause.to_string(),
        zh: chinese.into(),
    }
}

impl Cause for io::Error {
    fn describe(&self) -> Text {
        match self.get_ref().and_then(|inner| inner.downcast_ref()) {
            Some(Carried(message)) => message.clone(),
            None => self.into(),
        }
    }
}

impl Cause for csv::Error {
    fn describe(&self) -> Text {
        match self.kind() {
            csv::ErrorKind::Io(cause) => cause.describe(),
            csv::ErrorKind::Utf8 { .. } => with_chinese(self, "含有无法识别的字符"),
            _ => with_chinese(self, format!("表格格式有误（{self}）")),
        }
    }
}

impl Cause for serde_json::Error {
    fn describe(&self) -> Text {
        // The parser's columns count bytes. Most texts here are one line of a file, or one cell,
        // and "line 1" would be taken for the file's.
        let place = match self.line() {
            0 | 1 => format!("第 {} 字节处", self.column()),
            line => format!("第 {line} 行第 {} 字节处", self.column()),
        };
        let chinese = match self.classify() {
            Category::Syntax => format!("{place}的 JSON 语法有误"),
            Category::Eof => format!("JSON 不完整，在{place}提前结束"),
            Category::Data => format!("JSON 的结构不符合要求（{self}）"),
            Category::Io => format!("读取 JSON 时出错（{self}）"),
        };
        with_chinese(self, chinese)
    }
}

impl Cause for quick_xml::Error {
    fn describe(&self) -> Text {
        let chinese = match self {
            Self::Io(cause) => return cause.describe(),
            Self::Syntax(cause) => xml_syntax_in_chinese(cause).to_owned(),
            Self::IllFormed(cause) => xml_structure_in_chinese(cause),
            Self::InvalidAttr(cause) => cause.describe().zh,
            Self::Encoding(_) => "含有不属于其编码的字节".to_owned(),
            Self::Escape(cause) => xml_escape_in_chinese(cause),
            Self::Namespace(cause) => format!("命名空间的声明有误（{cause}）"),
        };
        with_chinese(self, chinese)
    }
}

fn xml_syntax_in_chinese(cause: &SyntaxError) -> &'static str {
    match cause {
        SyntaxError::InvalidBangMarkup => "“<!”之后不是注释、CDATA 或 DOCTYPE",
        SyntaxError::UnclosedPI => "处理指令缺少结尾的“?>”",
        SyntaxError::UnclosedXmlDecl => "XML 声明缺少结尾的“?>”",
        SyntaxError::UnclosedComment => "注释缺少结尾的“-->”",
        SyntaxError::UnclosedDoctype => "DOCTYPE 缺少结尾的“>”",
        SyntaxError::UnclosedCData => "CDATA 缺少结尾的“]]>”",
        SyntaxError::UnclosedTag => "标签缺少结尾的“>”",
        SyntaxError::UnclosedSingleQuotedAttributeValue
        | SyntaxError::UnclosedDoubleQuotedAttributeValue => "属性值缺少结尾的引号",
    }
}

fn xml_structure_in_chinese(cause: &IllFormedError) -> String {
    match cause {
        IllFormedError::MissingDeclVersion(_) => "XML 声明缺少版本号".into(),
        IllFormedError::UnknownVersion => "XML 声明中的版本号无法识别".into(),
        IllFormedError::MissingDoctypeName => "DOCTYPE 缺少名称".into(),
        IllFormedError::MissingEndTag(name) => format!("缺少结束标签 </{}>", excerpt(name)),
        IllFormedError::UnmatchedEndTag(name) => {
            format!("结束标签 </{}> 没有对应的开始标签", excerpt(name))
        }
        IllFormedError::MismatchedEndTag { expected, found } => {
            let expected = excerpt(expected);
            let found = excerpt(found);
            format!("此处应为 </{expected}>，却是 </{found}>")
        }
        IllFormedError::DoubleHyphenInComment => "注释中不能出现“--”".into(),
        IllFormedError::UnclosedReference => UNCLOSED_REFERENCE.into(),
    }
}

const UNCLOSED_REFERENCE: &str = "“&”之后缺少“;”；“&”本身应写作 &amp;";

fn xml_escape_in_chinese(cause: &EscapeError) -> String {
    match cause {
        EscapeError::UnrecognizedEntity(_, name) => {
            format!("&{}; 不是 XML 内置的实体", excerpt(name))
        }
        EscapeError::UnterminatedEntity(_) => UNCLOSED_REFERENCE.into(),
        EscapeError::InvalidCharRef(_) => "“&#…;”中的数字不是有效的字符编号".into(),
        EscapeError::TooManyNestedEntities => "实体嵌套过深".into(),
    }
}

impl Cause for AttrError {
    fn describe(&self) -> Text {
        let chinese = match self {
            Self::ExpectedEq(_) => "属性名之后缺少“=”",
            Self::ExpectedValue(_) => "“=”之后缺少属性值",
            Self::UnquotedValue(_) => "属性值没有加引号",
            Self::ExpectedQuote(..) => "属性值缺少结尾的引号",
            Self::Duplicated(..) => "同一属性出现了两次",
        };
        with_chinese(self, chinese)
    }
}

/// The only archives that are read are workbooks.
impl Cause for ZipError {
    fn describe(&self) -> Text {
        match self {
            Self::Io(cause) => workbook_io(cause),
            Self::InvalidPassword | Self::UnsupportedArchive(Self::PASSWORD_REQUIRED) => {
                with_chinese(self, PASSWORD_NEEDED)
            }
            Self::UnsupportedArchive(_) | Self::CompressionMethodNotSupported(_) => {
                let chinese = format!("不支持此工作簿的压缩方式，请用表格软件另存（{self}）");
                with_chinese(self, chinese)
            }
            _ => damaged_workbook(self),
        }
    }
}

/// Unpacking reports bad data as an I/O error too, but one without a number from the system.
fn workbook_io(cause: &io::Error) -> Text {
    match cause.raw_os_error() {
        Some(_) => cause.describe(),
        None => damaged_workbook(cause),
    }
}

fn damaged_workbook(cause: &dyn fmt::Display) -> Text {
    let chinese = format!("工作簿已损坏或格式不受支持，请用表格软件另存（{cause}）");
    with_chinese(cause, chinese)
}

fn missing_part(cause: &dyn fmt::Display, part: &str) -> Text {
    with_chinese(cause, format!("文件中缺少 {part}，不是完整的工作簿"))
}

fn missing_sheet(cause: &dyn fmt::Display, name: &str) -> Text {
    with_chinese(cause, format!("工作簿中找不到工作表“{name}”的内容"))
}

fn damaged_xml(cause: &dyn fmt::Display, inner: &dyn Cause) -> Text {
    let inner = inner.describe().zh;
    with_chinese(cause, format!("工作簿内部的 XML 已损坏：{inner}"))
}

impl Cause for XlsxError {
    fn describe(&self) -> Text {
        match self {
            Self::Io(cause) => workbook_io(cause),
            Self::Zip(cause) => cause.describe(),
            Self::Xml(cause) => damaged_xml(self, cause),
            Self::XmlAttr(cause) => damaged_xml(self, cause),
            Self::Password => with_chinese(self, PASSWORD_NEEDED),
            Self::FileNotFound(part) => missing_part(self, part),
            Self::WorksheetNotFound(name) => missing_sheet(self, name),
            Self::NotAWorksheet(name) => with_chinese(self, format!("“{name}”不是普通的工作表")),
            _ => damaged_workbook(self),
        }
    }
}

impl Cause for XlsbError {
    fn describe(&self) -> Text {
        match self {
            Self::Io(cause) => workbook_io(cause),
            Self::Zip(cause) => cause.describe(),
            Self::Xml(cause) => damaged_xml(self, cause),
            Self::XmlAttr(cause) => damaged_xml(self, cause),
            Self::Password => with_chinese(self, PASSWORD_NEEDED),
            Self::FileNotFound(part) => missing_part(self, part),
            Self::WorksheetNotFound(name) => missing_sheet(self, name),
            _ => damaged_workbook(self),
        }
    }
}

impl Cause for XlsError {
    fn describe(&self) -> Text {
        match self {
            Self::Io(cause) => workbook_io(cause),
            // A damaged archive and a Word document both end here.
            Self::Cfb(_) => {
                with_chinese(self, format!("这不是工作簿，或已损坏、设有密码（{self}）"))
            }
            Self::Password => with_chinese(self, PASSWORD_NEEDED),
            Self::WorksheetNotFound(name) => missing_sheet(self, name),
            _ => damaged_workbook(self),
        }
    }
}

impl Cause for OdsError {
    fn describe(&self) -> Text {
        match self {
            Self::Io(cause) => workbook_io(cause),
            Self::Zip(cause) => cause.describe(),
            Self::Xml(cause) => damaged_xml(self, cause),
            Self::XmlAttr(cause) => damaged_xml(self, cause),
            Self::Password => with_chinese(self, PASSWORD_NEEDED),
            Self::InvalidMime(_) => with_chinese(self, "这是 OpenDocument 文件，但不是电子表格"),
            Self::FileNotFound(part) => missing_part(self, part),
            Self::WorksheetNotFound(name) => missing_sheet(self, name),
            _ => damaged_workbook(self),
        }
    }
}

impl Cause for calamine::Error {
    fn describe(&self) -> Text {
        match self {
            Self::Io(cause) => workbook_io(cause),
            Self::Ods(cause) => cause.describe(),
            Self::Xls(cause) => cause.describe(),
            Self::Xlsb(cause) => cause.describe(),
            Self::Xlsx(cause) => cause.describe(),
            _ => damaged_workbook(self),
        }
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::t;

    use super::*;

    #[test]
    fn our_own_refusal_keeps_both_languages_through_a_library() {
        let message = t!("too long", "过长");

        let from_csv = csv::Error::from(as_io_error(message.clone()));
        let from_xml = quick_xml::Error::from(as_io_error(message.clone()));

        assert_eq!(from_csv.describe(), message);
        assert_eq!(from_xml.describe(), message);
    }

    #[test]
    fn bad_json_is_placed_by_its_line_only_if_it_has_several() {
        let chinese = |json| {
            let cause = serde_json::from_str::<serde_json::Value>(json).unwrap_err();
            cause.describe().zh
        };
        assert_eq!(chinese("[1 2]"), "第 4 字节处的 JSON 语法有误");
        assert_eq!(chinese("[\n1"), "JSON 不完整，在第 2 行第 1 字节处提前结束");
    }

    #[test]
    fn a_password_is_named_whichever_library_meets_it() {
        let from_zip = ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED);
        let from_calamine = calamine::Error::Xls(XlsError::Password);

        assert_eq!(XlsxError::Zip(from_zip).describe().zh, PASSWORD_NEEDED);
        assert_eq!(from_calamine.describe().zh, PASSWORD_NEEDED);
    }

    #[test]
    fn bad_packed_data_is_not_blamed_on_the_system() {
        let cause = ZipError::Io(io::Error::other("corrupt deflate stream"));

        assert!(cause.describe().zh.starts_with("工作簿已损坏"));
    }
}
