//! A start tag as a field. An error here says how the tag is not well-formed.

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;
use quick_xml::name::{NamespaceResolver, QName, ResolveResult};
use shiqu_domain::field::Attribute;
use shiqu_domain::{Field, Text, t};

use super::xml::is_name;
use crate::cause::Cause;

/// The XML namespace of VRA Core 4. A file is read with or without it, and written with it.
pub const NAMESPACE: &str = "http://www.vraweb.org/vracore4.htm";

/// The element with its attributes. An element of VRA's loses its prefix. A foreign prefix is
/// declared on the element that uses it, so that a record stands alone.
pub(super) fn field_of(tag: &BytesStart<'_>, resolver: &NamespaceResolver) -> Result<Field, Text> {
    let mut declarations = Vec::new();
    let term = match resolver.resolve_element(tag.name()) {
        (ResolveResult::Bound(namespace), local) if namespace.0 == NAMESPACE => local.into_inner(),
        (binding, _) => {
            declarations.extend(declaration_for(tag.name(), binding)?);
            tag.name().0
        }
    };
    let mut field = Field::new(term, "");
    for attribute in tag.attributes() {
        let attribute = attribute.map_err(|cause| cause.describe())?;
        let name = attribute.key.0;
        if attribute.value.contains('<') || !is_name(name) {
            return Err(t!(
                "the attribute {name} is not well-formed",
                "属性 {name} 的名称不合规则，或其值含有“<”"
            ));
        }
        let value = attribute
            .normalized_value(XmlVersion::Implicit1_0)
            .map_err(|cause| cause.describe())?;
        if attribute.key.as_namespace_binding().is_none() {
            let (binding, _) = resolver.resolve_attribute(attribute.key);
            declarations.extend(declaration_for(attribute.key, binding)?);
            field.set_attribute(name, value);
        } else if name == "xmlns" && value != NAMESPACE {
            field.set_attribute(name, value);
        }
    }
    for declaration in declarations {
        field.set_attribute(&declaration.name, declaration.value);
    }
    if !is_name(term) {
        return Err(t!(
            "“{term}” is not an element's name",
            "“{term}”不能用作元素名"
        ));
    }
    Ok(field)
}

/// The `xmlns:…` attribute that a name needs. XML's own prefix needs none.
fn declaration_for(name: QName<'_>, binding: ResolveResult<'_>) -> Result<Option<Attribute>, Text> {
    let prefix = name.prefix().map(|prefix| prefix.into_inner());
    match (binding, prefix) {
        (ResolveResult::Unknown(prefix), _) => Err(t!(
            "the prefix {prefix} is not declared",
            "前缀 {prefix} 未经声明"
        )),
        (ResolveResult::Bound(namespace), Some(prefix)) if prefix != "xml" => Ok(Some(Attribute {
            name: format!("xmlns:{prefix}"),
            value: namespace.0.to_owned(),
        })),
        _ => Ok(None),
    }
}
