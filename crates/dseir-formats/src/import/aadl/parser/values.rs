//! Property associations and their values.

use super::{Parsed, Parser};
use crate::import::aadl::ast::{Association, Path, Step, Value};
use crate::import::aadl::lexer::Class;

impl Parser<'_> {
    pub(super) fn property_section(&mut self) -> Parsed<Vec<Association>> {
        let mut associations = Vec::new();
        self.eat("none ;");
        while !self.at_section_end() {
            associations.push(self.association()?);
        }
        Ok(associations)
    }

    pub(super) fn association(&mut self) -> Parsed<Association> {
        let place = self.place();
        let name = self.qualified()?;
        let appends = self.eat("+=>");
        if !appends {
            self.expect("=>")?;
        }
        self.eat("constant");
        let value = self.value()?;
        let mut conditional = !self.in_modes()?.is_empty();
        while conditional && self.eat(",") {
            self.value()?;
            self.in_modes()?;
        }
        let applies_to = if self.eat("applies to") { self.separated(",", Self::target)? } else { Vec::new() };
        if self.eat("in binding (") {
            conditional = true;
            self.separated(",", Self::qualified)?;
            self.expect(")")?;
        }
        conditional |= !self.in_modes()?.is_empty();
        self.expect(";")?;
        Ok(Association { name, appends, value, conditional, applies_to, place })
    }

    /// A path, which is empty if it leads into an annex.
    fn target(&mut self) -> Parsed<Path> {
        let in_annex = |parser: &Self| ["{", "@", "**", "annex"].iter().any(|sign| parser.at(sign));
        let path = if in_annex(self) { Vec::new() } else { self.path()? };
        if !in_annex(self) {
            return Ok(path);
        }
        self.skip_to(&[";", ",", ")"])?;
        Ok(Vec::new())
    }

    pub(super) fn path(&mut self) -> Parsed<Path> {
        self.separated(".", |parser| {
            let mut step = Step { name: parser.word()?, indices: Vec::new() };
            while parser.eat("[") {
                let first = parser.index()?;
                step.indices.push((first, if parser.eat("..") { parser.index()? } else { first }));
                parser.expect("]")?;
            }
            Ok(step)
        })
    }

    fn index(&mut self) -> Parsed<u64> {
        let Ok(index) = self.peek(0).text.replace('_', "").parse() else { return self.expected("an array index") };
        self.next += 1;
        Ok(index)
    }

    pub(super) fn value(&mut self) -> Parsed<Value> {
        let mut value = self.nested(Self::term)?;
        if self.eat("..") {
            value = Value::Range(Box::new(value), Box::new(self.nested(Self::term)?));
            if self.eat("delta") {
                self.nested(Self::term)?;
            }
        }
        while self.eat_any(&["and", "or"]) {
            self.nested(Self::term)?;
            value = Value::Other;
        }
        Ok(value)
    }

    fn term(&mut self) -> Parsed<Value> {
        if self.eat("-") {
            return Ok(Value::Negative(Box::new(self.nested(Self::term)?)));
        }
        if self.eat("not") {
            return self.nested(Self::term).map(|_| Value::Other);
        }
        if self.eat("[") {
            return self.record();
        }
        let enclosed = if self.eat("(") {
            Value::List(if self.at(")") { Vec::new() } else { self.separated(",", Self::value)? })
        } else if self.eat("reference (") {
            Value::Instance(self.target()?)
        } else if self.eat("classifier (") {
            Value::Classifier(self.reference()?)
        } else if self.eat("compute (") {
            self.word().map(|_| Value::Other)?
        } else {
            return self.literal();
        };
        self.expect(")")?;
        Ok(enclosed)
    }

    fn record(&mut self) -> Parsed<Value> {
        let mut fields = Vec::new();
        while !self.eat("]") {
            let name = self.word()?;
            self.expect("=>")?;
            fields.push((name, self.value()?));
            if !self.at("]") {
                self.expect(";")?;
            }
        }
        Ok(Value::Record(fields))
    }

    fn literal(&mut self) -> Parsed<Value> {
        self.eat("+");
        match self.peek(0).class {
            Class::Word => self.qualified().map(Value::Name),
            Class::Text => self.take(Class::Text, "a string").map(|_| Value::Other),
            _ => {
                let number = self.take(Class::Number, "a value")?;
                Ok(Value::Number(number, self.at_name().then(|| self.word()).transpose()?))
            }
        }
    }
}
