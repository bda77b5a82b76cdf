//! The file as it is written. Its keys are released: they may be added to, and never changed.
//!
//! The doc comments here are the descriptions in the JSON Schema.

use std::borrow::Cow;
use std::collections::BTreeMap;

use scanproof_rules::Rule;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;
use toml::Spanned;

use crate::rule_named;

pub fn schema() -> Schema {
    schemars::schema_for!(File)
}

/// The configuration of scanproof. Paths are relative to this file, and flags override it.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[schemars(title = "scanproof.toml")]
pub(crate) struct File {
    /// The version of this format.
    #[schemars(with = "Option<u32>", range(min = 1, max = 1))]
    pub(crate) version: Option<u32>,
    /// Whose run-time behaviour to assume. By default, that of the IDE that wrote each file.
    pub(crate) dialect: Option<Dialect>,
    /// Whether an integer overflow wraps or ends the run.
    pub(crate) overflow: Option<Overflow>,
    /// Exports, source files and folders that supply missing libraries.
    #[schemars(with = "Vec<String>", extend("default" = []))]
    pub(crate) libraries: Vec<Spanned<String>>,
    /// Turns rules off, or gives all their findings one severity.
    #[schemars(schema_with = "rules_schema")]
    pub(crate) rules: BTreeMap<RuleName, Level>,
    pub(crate) exclude: Exclude,
    /// The values that the outside world writes to a variable, as in `"Mixer.level" = "0..100"`.
    #[schemars(with = "BTreeMap<String, Assumed>", extend("default" = {}))]
    pub(crate) assume: BTreeMap<Spanned<String>, Assumed>,
    /// What `check` is to prove.
    pub(crate) property: Vec<Property>,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Dialect {
    Iec,
    Codesys,
    Matiec,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Overflow {
    Wrap,
    Fault,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Level {
    Off,
    Note,
    Warning,
    Error,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct RuleName(pub(crate) Rule);

impl TryFrom<String> for RuleName {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        rule_named(&name).map(Self)
    }
}

fn rules_schema(generator: &mut SchemaGenerator) -> Schema {
    let levels: BTreeMap<_, _> =
        Rule::all().iter().map(|rule| (rule.name(), generator.subschema_for::<Level>())).collect();
    json_schema!({ "type": "object", "properties": levels, "additionalProperties": false })
}

/// Code that is read, so that its callers are understood, but not reported on.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Exclude {
    /// Files and folders. `*` stays within a name, `**` crosses folders, and a pattern without `/` matches at any depth.
    #[schemars(with = "Vec<String>", extend("default" = []))]
    pub(crate) paths: Vec<Spanned<String>>,
    /// POUs, with their methods and actions, as in `Test_*`. Letter case does not matter.
    #[schemars(with = "Vec<String>", extend("default" = []))]
    pub(crate) pous: Vec<Spanned<String>>,
}

/// A range, or the further parts of a dotted name that was written without quotes.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a range in quotes, such as \"0..100\"")]
pub(crate) enum Assumed {
    Range(String),
    Members(BTreeMap<String, Assumed>),
}

impl JsonSchema for Assumed {
    fn schema_name() -> Cow<'static, str> {
        "Assumed".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let range = json_schema!({ "type": "string", "description": "`LOW..HIGH` or one value, spelled as in ST." });
        json_schema!({ "anyOf": [range, generator.subschema_for::<BTreeMap<String, Self>>()] })
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Property {
    /// What findings call it.
    pub(crate) name: Option<String>,
    /// The program or function block that it is about.
    pub(crate) pou: String,
    /// An ST expression that must be TRUE at the end of every cycle. `OLD(x)` is the value of `x` at its start.
    #[schemars(with = "String")]
    pub(crate) always: Spanned<String>,
}
