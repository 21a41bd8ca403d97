//! Lines and blocks of DSEIR text, for the importers and the export.

#[derive(Default)]
pub(crate) struct Page {
    text: String,
    depth: usize,
    wants_gap: bool,
}

impl Page {
    pub(crate) fn into_text(self) -> String {
        self.text
    }

    pub(crate) fn line(&mut self, line: impl AsRef<str>) {
        if std::mem::take(&mut self.wants_gap) && !self.text.is_empty() && !self.text.ends_with("{\n") {
            self.text.push('\n');
        }
        self.text.extend(["  ".repeat(self.depth).as_str(), line.as_ref(), "\n"]);
    }

    /// Leaves an empty line, if more follows in the same block.
    pub(crate) fn gap(&mut self) {
        self.wants_gap = true;
    }

    pub(crate) fn block(&mut self, head: impl AsRef<str>, body: impl FnOnce(&mut Self)) {
        self.line(format!("{} {{", head.as_ref()));
        self.rest_of_block(body);
    }

    pub(crate) fn further_block(&mut self, head: impl AsRef<str>, body: impl FnOnce(&mut Self)) {
        self.text.pop();
        self.text.extend([" ", head.as_ref(), " {\n"]);
        self.rest_of_block(body);
    }

    fn rest_of_block(&mut self, body: impl FnOnce(&mut Self)) {
        let start = self.text.len();
        self.depth += 1;
        body(self);
        (self.depth, self.wants_gap) = (self.depth - 1, false);
        if self.text.len() == start {
            self.text.pop();
            self.text.push_str("}\n");
        } else {
            self.line("}");
        }
    }
}

/// An optional clause, with the blank before it.
pub(crate) fn clause(keyword: &str, value: Option<impl std::fmt::Display>) -> String {
    value.map(|value| format!(" {keyword} {value}")).unwrap_or_default()
}
