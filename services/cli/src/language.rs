//! Which language to speak. It is needed before the arguments are parsed, for their help.

use shiqu_domain::Lang;

/// The first of these that is not empty counts.
const VARIABLES: [&str; 4] = ["SHIQU_LANG", "LC_ALL", "LC_MESSAGES", "LANG"];

/// `--lang`, else the environment, else the system's locale, else English.
pub fn of_this_process() -> Lang {
    let arguments = std::env::args_os().map(|argument| argument.to_string_lossy().into_owned());
    let tag = from_arguments(arguments)
        .or_else(from_environment)
        .or_else(sys_locale::get_locale);
    Lang::from_tag(&tag.unwrap_or_default())
}

fn from_arguments(arguments: impl Iterator<Item = String>) -> Option<String> {
    let mut arguments = arguments.take_while(|argument| argument != "--");
    while let Some(argument) = arguments.next() {
        if argument == "--lang" {
            return arguments.next();
        }
        if let Some(tag) = argument.strip_prefix("--lang=") {
            return Some(tag.to_owned());
        }
    }
    None
}

fn from_environment() -> Option<String> {
    VARIABLES
        .iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|tag| !tag.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn asked(line: &str) -> Option<String> {
        from_arguments(line.split(' ').map(String::from))
    }

    #[test]
    fn the_flag_is_read_in_either_spelling() {
        assert_eq!(asked("shiqu status --lang zh").as_deref(), Some("zh"));
        assert_eq!(asked("shiqu --lang=zh status").as_deref(), Some("zh"));
    }

    #[test]
    fn an_operand_or_a_longer_flag_is_not_the_flag() {
        assert_eq!(asked("shiqu search -- --lang zh"), None);
        assert_eq!(asked("shiqu search --language zh"), None);
    }
}
