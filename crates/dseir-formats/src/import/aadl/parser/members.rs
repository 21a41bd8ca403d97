//! The sections of a classifier.

use super::{Parsed, Parser};
use crate::import::aadl::ast::{Category, Ends, Feature, FeatureKind, Kind, Member, Value};
use crate::import::aadl::lexer::Class;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Prototypes,
    Features,
    Subcomponents,
    Calls,
    Connections,
    Flows,
    Modes,
}

const SECTIONS: [(&str, Section); 10] = [
    ("prototypes", Section::Prototypes),
    ("features", Section::Features),
    ("internal features", Section::Features),
    ("processor features", Section::Features),
    ("subcomponents", Section::Subcomponents),
    ("calls", Section::Calls),
    ("connections", Section::Connections),
    ("flows", Section::Flows),
    ("modes", Section::Modes),
    ("requires modes", Section::Modes),
];

impl Parser<'_> {
    pub(super) fn at_section_end(&self) -> bool {
        ["end", "properties", "annex", "inverse of"].iter().any(|words| self.at(words))
            || SECTIONS.iter().any(|(words, _)| self.at(words))
    }

    pub(super) fn section(&mut self, members: &mut Vec<Member>) -> Parsed<()> {
        let Some((_, section)) = SECTIONS.into_iter().find(|(words, _)| self.eat(words)) else {
            return self.expected("a section such as `features` or `properties`, or `end`");
        };
        self.eat("none ;");
        while !self.at_section_end() {
            // AADL 2.0 lets connections and mode transitions go unnamed.
            let may_be_unnamed = matches!(section, Section::Connections | Section::Modes);
            let mut member = self.head(may_be_unnamed && self.peek(1).text != ":")?;
            match section {
                Section::Prototypes => self.prototype(&mut member)?,
                Section::Features => self.feature(&mut member)?,
                Section::Subcomponents => self.subcomponent(&mut member)?,
                Section::Connections => member.kind = self.connection()?,
                Section::Flows => member.kind = self.flow()?,
                Section::Calls => {
                    self.calls(&member.name, members)?;
                    member.kind = Kind::CallSequence;
                }
                Section::Modes if self.eat_any(&["initial mode", "mode"]) => member.kind = Kind::Mode,
                Section::Modes => {
                    self.skip_to(&[";"])?;
                    self.expect(";")?;
                    continue;
                }
            }
            self.tail(&mut member)?;
            members.push(member);
        }
        Ok(())
    }

    fn head(&mut self, unnamed: bool) -> Parsed<Member> {
        let place = self.place();
        let mut name = format!("connection {}_{}", place.line, place.column);
        if !unnamed {
            name = self.word()?;
            self.expect(":")?;
            self.eat("refined to");
        }
        let (dimensions, properties, modes) = (Vec::new(), Vec::new(), Vec::new());
        Ok(Member { name, kind: Kind::Prototype, classifier: None, dimensions, properties, modes, place })
    }

    fn tail(&mut self, member: &mut Member) -> Parsed<()> {
        if self.eat("{") {
            while !self.eat("}") {
                member.properties.push(self.association()?);
            }
        }
        member.modes = self.in_modes()?;
        self.expect(";")
    }

    pub(super) fn in_modes(&mut self) -> Parsed<Vec<String>> {
        if !self.eat("in modes (") {
            return Ok(Vec::new());
        }
        let modes = self.separated(",", |parser| {
            let mode = parser.word()?;
            parser.skip_to(&[")", ","])?;
            Ok(mode)
        })?;
        self.expect(")")?;
        Ok(modes)
    }

    fn prototype(&mut self, member: &mut Member) -> Parsed<()> {
        if self.category().is_some() {
            member.classifier = self.optional_reference()?;
        }
        self.skip_to(&[";", "{"])
    }

    fn feature(&mut self, member: &mut Member) -> Parsed<()> {
        let (incoming, outgoing) = (self.eat_any(&["in", "requires"]), self.eat_any(&["out", "provides"]));
        let has_data = !self.at("event port");
        let kind = if self.eat("data port") {
            FeatureKind::DataPort
        } else if self.eat_any(&["event data port", "event port", "event data", "event", "port"]) {
            FeatureKind::EventPort
        } else if self.eat("feature group") {
            FeatureKind::Group
        } else if self.eat_any(&["feature", "prototype"]) {
            FeatureKind::Abstract
        } else if self.eat("parameter") {
            FeatureKind::Parameter
        } else if let Some(category) = self.category() {
            self.eat("access");
            FeatureKind::Access(category)
        } else {
            return self.expected("a port, an access, a parameter or a feature group");
        };
        let inverse = self.eat("inverse of");
        member.kind = Kind::Feature(Feature {
            kind,
            incoming: incoming || !outgoing,
            outgoing: outgoing || !incoming,
            inverse,
            has_data,
        });
        self.dimensions(member)?;
        member.classifier = self.optional_reference()?;
        self.dimensions(member)
    }

    fn subcomponent(&mut self, member: &mut Member) -> Parsed<()> {
        let Some(category) = self.category() else { return self.expected("a category such as `thread`") };
        member.kind = Kind::Component(category);
        member.classifier = self.optional_reference()?;
        self.dimensions(member)?;
        if self.at("(") && !matches!(category, Category::Data | Category::Memory) {
            return self.expected("`;` (an implementation for each array element is not supported)");
        }
        if self.eat("(") {
            self.skip_to(&[")"])?;
            self.expect(")")?;
        }
        Ok(())
    }

    fn dimensions(&mut self, member: &mut Member) -> Parsed<()> {
        while self.eat("[") {
            member.dimensions.push(if self.at("]") { Value::Other } else { self.value()? });
            self.expect("]")?;
        }
        Ok(())
    }

    fn calls(&mut self, sequence: &str, members: &mut Vec<Member>) -> Parsed<()> {
        self.expect("{")?;
        while !self.eat("}") {
            let mut call = self.head(false)?;
            self.expect("subprogram")?;
            call.kind = Kind::Call { sequence: sequence.to_owned() };
            call.classifier = Some(self.reference()?);
            self.tail(&mut call)?;
            members.push(call);
        }
        Ok(())
    }

    fn connection(&mut self) -> Parsed<Kind> {
        let directed = ["port", "data port", "event port", "event data port", "parameter", "feature group", "feature"];
        let access = !self.eat_any(&directed) && !matches!(self.peek(1).text, "." | "->" | "<->");
        if access {
            self.category();
            self.expect("access")?;
        }
        if !self.at_name() {
            return Ok(Kind::Connection(None));
        }
        let from = self.path()?;
        let both_ways = self.eat("<->");
        if !both_ways {
            self.expect("->")?;
        }
        Ok(Kind::Connection(Some(Ends { from, to: self.path()?, both_ways: both_ways || access })))
    }

    fn flow(&mut self) -> Parsed<Kind> {
        let end_to_end = self.eat("end to end flow");
        if !end_to_end && !self.eat_any(&["flow source", "flow sink", "flow path"]) {
            return self.expected("`flow source`, `flow sink`, `flow path` or `end to end flow`");
        }
        let has_segments = self.peek(0).class == Class::Word && !self.at("in");
        let segments = if has_segments { self.separated("->", Self::path)? } else { Vec::new() };
        Ok(Kind::Flow { end_to_end, segments })
    }
}
