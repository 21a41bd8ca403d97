//! Packages, property sets and classifiers.

use super::{Parsed, Parser};
use crate::import::aadl::ast::{Alias, Binding, Category, Classifier, Declarations, Fault, Place, Reference, same};
use crate::import::aadl::lexer::Class;

impl Parser<'_> {
    pub(super) fn package(&mut self, into: &mut Declarations) -> Parsed<()> {
        self.package = self.qualified()?;
        let mut is_private = false;
        while !self.at("end") {
            if self.eat("public") {
                is_private = false;
            } else if self.eat("private") {
                is_private = true;
            } else if self.eat("with") {
                self.separated(",", Self::qualified)?;
                self.expect(";")?;
            } else if self.at("renames") || same(self.peek(1).text, "renames") {
                into.aliases.push(self.alias()?);
            } else if self.eat("annex") {
                self.annex()?;
            } else if self.eat("properties") {
                self.property_section()?;
            } else if let Some(category) = self.category() {
                into.classifiers.push(self.classifier(category, is_private)?);
            } else {
                return self.expected("a component type or implementation");
            }
        }
        self.end(&self.package.clone())
    }

    /// Keeps the constants only: the properties that bear on timing are the standard's.
    pub(super) fn property_set(&mut self, into: &mut Declarations) -> Parsed<()> {
        let set = self.word()?;
        self.expect("is")?;
        while !self.at("end") {
            let name = self.word()?;
            if self.eat(": constant") {
                self.skip_to(&["=>", ";"])?;
                self.expect("=>")?;
                into.constants.push((format!("{set}::{name}"), self.value()?));
            } else {
                self.skip_to(&[";"])?;
            }
            self.expect(";")?;
        }
        self.end(&set)
    }

    fn end(&mut self, name: &str) -> Parsed<()> {
        self.expect("end")?;
        let place = self.place();
        let found = self.qualified()?;
        if !same(&found, name) {
            return Err(Fault { place, message: format!("expected `end {name}`, found `end {found}`") });
        }
        self.expect(";")
    }

    fn alias(&mut self) -> Parsed<Alias> {
        let name = if self.at("renames") { None } else { Some(self.word()?) };
        self.expect("renames")?;
        if !self.eat("package") {
            self.category();
        }
        let target = self.qualified()?;
        self.expect(";")?;
        let package = self.package.clone();
        let (owner, last) = target.rsplit_once("::").unwrap_or(("", &target));
        if same(last, "all") {
            return Ok(Alias { package, name: None, target: owner.to_owned() });
        }
        Ok(Alias { package, name: name.or_else(|| Some(last.to_owned())), target })
    }

    /// Its name and place, unless it is `none`.
    fn annex(&mut self) -> Parsed<Option<(String, Place)>> {
        let place = self.place();
        let name = self.word()?;
        let is_empty = self.eat("none");
        if !is_empty {
            self.take(Class::Annex, "`{**`")?;
        }
        self.in_modes()?;
        self.expect(";")?;
        Ok((!is_empty).then_some((name, place)))
    }

    fn classifier(&mut self, category: Category, is_private: bool) -> Parsed<Classifier> {
        self.eat("implementation");
        let place = self.place();
        let name = self.qualified()?;
        let mut bindings = self.bindings()?;
        let extends = if self.eat("extends") { Some(self.reference()?) } else { None };
        bindings.extend(self.bindings()?);
        let (mut members, mut properties, mut annexes, mut inverse_of) = (Vec::new(), Vec::new(), Vec::new(), None);
        while !self.at("end") {
            if self.eat("properties") {
                properties.extend(self.property_section()?);
            } else if self.eat("annex") {
                annexes.extend(self.annex()?);
            } else if self.eat("inverse of") {
                inverse_of = Some(self.reference()?);
            } else {
                self.section(&mut members)?;
            }
        }
        self.end(&name)?;
        let package = self.package.clone();
        Ok(Classifier {
            package,
            name,
            category,
            extends,
            inverse_of,
            bindings,
            members,
            properties,
            annexes,
            is_private,
            place,
        })
    }

    pub(super) fn reference(&mut self) -> Parsed<Reference> {
        let place = self.place();
        Ok(Reference { within: self.package.clone(), name: self.qualified()?, bindings: self.bindings()?, place })
    }

    pub(super) fn optional_reference(&mut self) -> Parsed<Option<Reference>> {
        self.at_name().then(|| self.reference()).transpose()
    }

    fn bindings(&mut self) -> Parsed<Vec<Binding>> {
        if !(self.at("(") && self.peek(2).text == "=>") {
            return Ok(Vec::new());
        }
        self.expect("(")?;
        let bindings = self.nested(|parser| parser.separated(",", Self::binding))?;
        self.expect(")")?;
        Ok(bindings)
    }

    fn binding(&mut self) -> Parsed<Binding> {
        let prototype = self.word()?;
        self.expect("=>")?;
        let actual = if self.category().is_some() { self.optional_reference()? } else { None };
        self.skip_to(&[")", ","])?;
        Ok(Binding { prototype, actual })
    }
}
