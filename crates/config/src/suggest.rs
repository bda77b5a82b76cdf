//! Hints for mistyped names.

use scanproof_rules::Rule;

/// `; did you mean ...?` with the nearest candidate, or nothing if none is near.
pub fn suggestion(name: &str, candidates: impl IntoIterator<Item: AsRef<str>>) -> String {
    let folded = |text: &str| text.to_lowercase().replace('_', "-");
    let wanted = folded(name);
    let distance = |candidate: &str| match folded(candidate) {
        candidate if wanted.len() > 3 && candidate != wanted && candidate.starts_with(&wanted) => 2,
        candidate => strsim::damerau_levenshtein(&wanted, &candidate),
    };
    let nearest = candidates.into_iter().map(|it| (distance(it.as_ref()), it)).min_by_key(|(distance, _)| *distance);
    let near = nearest.filter(|(distance, _)| *distance <= 1 + wanted.len() / 3);
    near.map(|(_, candidate)| format!("; did you mean `{}`?", candidate.as_ref())).unwrap_or_default()
}

pub fn rule_named(name: &str) -> Result<Rule, String> {
    Rule::from_name(name).ok_or_else(|| match suggestion(name, Rule::all().iter().map(|rule| rule.name())) {
        hint if hint.is_empty() => format!("there is no rule `{name}`; `scanproof rules` lists them"),
        hint => format!("there is no rule `{name}`{hint}"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_only_what_is_near() {
        assert!(rule_named("Dead_Store").unwrap_err().ends_with("did you mean `dead-store`?"));
        assert!(rule_named("division").unwrap_err().ends_with("did you mean `division-by-zero`?"));
        assert!(rule_named("style").unwrap_err().ends_with("`scanproof rules` lists them"));
    }
}
