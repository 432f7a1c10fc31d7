//! Code as a tree. Each `at` is a byte of the text.

use super::tokens::Token;

#[derive(Default)]
pub struct Script<'a> {
    pub functions: Vec<Function<'a>>,
    pub body: Block<'a>,
}

pub struct Function<'a> {
    pub name: Token<'a>,
    pub parameters: Vec<&'a str>,
    pub body: Block<'a>,
}

/// Its value is that of its last statement.
pub type Block<'a> = Vec<Statement<'a>>;

pub enum Statement<'a> {
    Let {
        name: Token<'a>,
        value: Expression<'a>,
        is_constant: bool,
    },
    /// `operator` is `=`, `+=` or the like.
    Assign {
        place: Expression<'a>,
        operator: Token<'a>,
        value: Expression<'a>,
    },
    For {
        item: &'a str,
        counter: Option<&'a str>,
        over: Expression<'a>,
        body: Block<'a>,
    },
    Break(usize),
    Continue(usize),
    Return(usize, Option<Expression<'a>>),
    Value(Expression<'a>),
}

impl Statement<'_> {
    /// Where it sets the whole of a variable, if it does.
    pub fn sets(&self, variable: &str) -> Option<usize> {
        match self {
            Self::Let { name, .. } if name.text == variable => Some(name.at),
            Self::Assign { place: Expression { at, form: Form::Name(name) }, .. } if *name == variable => Some(*at),
            _ => None,
        }
    }
}

pub struct Expression<'a> {
    pub at: usize,
    pub form: Form<'a>,
}

pub enum Form<'a> {
    Number(f64),
    Name(&'a str),
    /// `state.NAME`
    State(&'a str),
    List(Vec<Expression<'a>>),
    Index(Box<[Expression<'a>; 2]>),
    /// `a.f(b)` is `f(a, b)`, and `a.f` is `f(a)`.
    Call(&'a str, Vec<Expression<'a>>),
    /// `-` or `!`
    Prefixed(&'a str, Box<Expression<'a>>),
    /// Operators that are applied from left to right. It is flat, so that a long sum is not a deep tree.
    Chain(Box<Expression<'a>>, Vec<(Token<'a>, Expression<'a>)>),
    If(Box<Expression<'a>>, [Block<'a>; 2]),
    Block(Block<'a>),
}
