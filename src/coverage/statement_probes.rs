//! Finds the probes that tell whether a statement has run, so that mutation testing can choose the tests that run it.
//!
//! A *probe* is an inserted statement that counts how often its position runs. Most statements have
//! one just before them. An `@else` cannot, since nothing may stand between it and its `@if`, so it
//! relies on the probes of the other *arms* (the `@if`, `@else if` and `@else` blocks) of its chain.
//! Statements and probes are referred to by their indices in the stylesheet's `Outline`.

use super::outline::{BranchArm, Outline, ProbeSite};

/// The probes that tell whether the head of a statement (all of it but its block) has run.
#[derive(Clone)]
pub struct StatementProbes {
    /// The head can run only if this probe does. For an `@else`, it is the probe before its `@if`.
    pub probe: usize,
    /// For an `@else` or an `@else if`, the index of the `@if` statement that starts its chain.
    pub if_statement: Option<usize>,
    /// For an `@else` or an `@else if`, the probes in its own arm and in the arms after it. Its head
    /// has been reached only if one of these has run.
    pub remaining_arms: Option<Vec<usize>>,
}

impl StatementProbes {
    /// Returns the probes that show whether Sass has reached the statement. It has if any one of them has run.
    ///
    /// For an `@else` or an `@else if`, those are the probes in its own block and in the later blocks of its chain. Any
    /// other statement has just one probe.
    pub fn proving_probes(&self) -> &[usize] {
        match &self.remaining_arms {
            Some(arm_probes) => arm_probes,
            None => std::slice::from_ref(&self.probe),
        }
    }
}

impl Outline {
    /// Returns, for each statement in `self.scanned`, the probes that tell whether it has run, or `None` if it
    /// has none.
    pub fn probes_by_statement(&self) -> Vec<Option<StatementProbes>> {
        let mut by_statement: Vec<Option<StatementProbes>> = vec![None; self.scanned.len()];
        for (probe, &site) in self.probes.iter().enumerate() {
            let statement = match site {
                ProbeSite::Before(statement) | ProbeSite::InBlockOf(statement) => statement,
                // This probe is in an `@else` that we have added, which is no statement of the source.
                ProbeSite::InElseAfter(_) => continue,
            };
            // An `@if` has a probe before it and then one in its block. The first is the one that counts.
            if by_statement[statement].is_none() {
                by_statement[statement] = Some(StatementProbes {
                    probe,
                    if_statement: None,
                    remaining_arms: None,
                });
            }
        }
        // Each item of `branches` has the arms of one `@if` chain.
        for arms in &self.branches {
            self.set_probes_of_else_arms(arms, &mut by_statement);
        }
        by_statement
    }

    /// Sets the entry in `by_statement` for each `@else if` and `@else` among `arms`, which are those of one `@if`
    /// chain.
    ///
    /// In `@if $a {…} @else if $b {…} @else {…}`, Sass reaches the `@else if` exactly when the second or the third
    /// block runs. So each arm gets the probes of its own block and of the later ones, besides the probe before the
    /// `@if`.
    fn set_probes_of_else_arms(
        &self,
        arms: &[BranchArm],
        by_statement: &mut [Option<StatementProbes>],
    ) {
        let if_arm = &arms[0];
        let Some(if_statement) = self.statement_of_arm(if_arm) else {
            return;
        };
        let Some(probes_of_if) = &by_statement[if_statement] else {
            return;
        };
        let probe_before_if = probes_of_if.probe;

        for (position, else_arm) in arms.iter().enumerate().skip(1) {
            // An `@else` that we have added only to hold a probe is no statement of the source.
            let Some(else_statement) = self.statement_of_arm(else_arm) else {
                continue;
            };
            let remaining_arms = arms[position..].iter().map(|arm| arm.probe).collect();
            by_statement[else_statement] = Some(StatementProbes {
                probe: probe_before_if,
                if_statement: Some(if_statement),
                remaining_arms: Some(remaining_arms),
            });
        }
    }

    /// Returns the index of the `@if`, `@else if` or `@else` statement of `arm`.
    ///
    /// Returns `None` for an `@else` that is not in the source, and that we add only to hold a probe.
    fn statement_of_arm(&self, arm: &BranchArm) -> Option<usize> {
        match self.probes[arm.probe] {
            ProbeSite::InBlockOf(statement) => Some(statement),
            ProbeSite::Before(_) | ProbeSite::InElseAfter(_) => None,
        }
    }
}
