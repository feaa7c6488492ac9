//! Collects a reader's warnings, and gives each kind once.

use std::collections::{HashMap, HashSet};

use crate::Error;

/// The most kinds of warning that are spelled out.
const KIND_LIMIT: usize = 100;
/// The most subjects that one warning names.
const SUBJECT_LIMIT: usize = 5;

/// A reader's warnings, grouped by what they say.
#[derive(Default)]
pub(super) struct Warnings {
    /// The warning that puts all the others in doubt, and so comes first.
    pub(super) first: Option<String>,
    groups: HashMap<Topic, Group>,
}

/// What the warnings of a group have in common.
#[derive(PartialEq, Eq, Hash)]
struct Topic {
    /// The kind of element that they are about, if the file gives its elements ids.
    element: Option<&'static str>,
    message: String,
}

#[derive(Default)]
struct Group {
    order: usize,
    first_line: Option<usize>,
    count: usize,
    /// The first few subjects, in order.
    named: Vec<String>,
    subjects: HashSet<String>,
}

impl Warnings {
    /// Adds a warning that names its subjects after its message, each once.
    pub(super) fn add(&mut self, line: Option<usize>, message: &str, subject: Option<String>) {
        let mut topic = Topic { element: None, message: message.to_owned() };
        let is_spelled_out = self.groups.len() < KIND_LIMIT || self.groups.contains_key(&topic);
        if !is_spelled_out {
            topic.message = "other things are ignored".to_owned();
        }
        let group = self.count(topic, line);
        if let Some(subject) = subject.filter(|_| is_spelled_out)
            && group.subjects.insert(subject.clone())
        {
            group.name(subject);
        }
    }

    /// Adds a warning that starts with an element, as in `target 3: it is a traffic light`.
    ///
    /// `label` starts with the element's id. Elements may share an id, so each call counts as another.
    pub(super) fn add_about_element(&mut self, kind: &'static str, label: &str, message: &str) {
        let topic = Topic { element: Some(kind), message: message.to_owned() };
        self.count(topic, None).name(label.to_owned());
    }

    fn count(&mut self, topic: Topic, first_line: Option<usize>) -> &mut Group {
        let order = self.groups.len();
        let group =
            self.groups.entry(topic).or_insert(Group { order, first_line, ..Group::default() });
        group.count += 1;
        group
    }

    /// Returns one warning for each group, in the order in which the groups began.
    pub(super) fn finish(self) -> Vec<Error> {
        let mut groups = Vec::from_iter(self.groups);
        groups.sort_unstable_by_key(|(_, group)| group.order);
        let warnings = groups.into_iter().map(|(Topic { element, message }, group)| {
            let text = match element {
                Some(kind) => group.elements_then_message(kind, &message),
                None => group.message_then_subjects(message),
            };
            group.first_line.into_iter().fold(Error::new(text), Error::on_line)
        });
        self.first.map(Error::new).into_iter().chain(warnings).collect()
    }
}

impl Group {
    fn name(&mut self, subject: String) {
        if self.named.len() < SUBJECT_LIMIT {
            self.named.push(subject);
        }
    }

    /// Lists the named subjects, and counts the rest of `total`.
    fn list(&self, total: usize) -> String {
        match total - self.named.len() {
            0 => self.named.join(", "),
            more => format!("{} and {more} more", self.named.join(", ")),
        }
    }

    fn elements_then_message(&self, kind: &str, message: &str) -> String {
        match self.count {
            1 => format!("{kind} {}: {message}", self.list(1)),
            count => format!("each of the {kind}s {}: {message}", self.list(count)),
        }
    }

    fn message_then_subjects(&self, mut message: String) -> String {
        if !self.named.is_empty() {
            message += &format!(": {}", self.list(self.subjects.len()));
        }
        if self.count > self.subjects.len().max(1) {
            message += &format!(" ({} times)", self.count);
        }
        message
    }
}
