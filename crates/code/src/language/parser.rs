//! Tokens to a tree, with rhai's precedence.

use super::syntax::{Block, Expression, Form, Function, Script, Statement};
use super::tokens::{Token, is_name, tokens};
use super::{Answer, Mistake};

const DEEPEST: usize = 64;
/// From the loosest to the tightest. `**` is tighter still.
const OPERATORS: [&[&str]; 7] =
    [&["||"], &["&&"], &["==", "!="], &["<", "<=", ">", ">="], &["..", "..="], &["+", "-"], &["*", "/", "%"]];
const ASSIGNMENTS: [&str; 7] = ["=", "+=", "-=", "*=", "/=", "%=", "**="];

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
    functions: Vec<Function<'a>>,
}

pub fn parse(text: &str) -> Answer<Script<'_>> {
    let mut parser = Parser { tokens: tokens(text)?, next: 0, depth: 0, functions: Vec::new() };
    let body = parser.statements_until("")?;
    Ok(Script { functions: parser.functions, body })
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next.min(self.tokens.len() - 1)]
    }

    fn take_if(&mut self, is_wanted: impl Fn(&str) -> bool) -> Option<Token<'a>> {
        let token = Some(self.peek()).filter(|token| is_wanted(token.text))?;
        self.next += 1;
        Some(token)
    }

    fn takes(&mut self, wanted: &str) -> bool {
        self.take_if(|text| text == wanted).is_some()
    }

    fn lacks(&self, wanted: &str) -> Box<Mistake> {
        match self.peek() {
            Token { at, text: "", .. } => Mistake::new(at, format!("the code ends where {wanted} should be")),
            Token { at, text, .. } => Mistake::new(at, format!("{wanted} should come here, not `{text}`")),
        }
    }

    fn expect(&mut self, wanted: &str) -> Answer {
        if self.takes(wanted) { Ok(()) } else { Err(self.lacks(&format!("`{wanted}`"))) }
    }

    fn name(&mut self) -> Answer<Token<'a>> {
        self.take_if(is_name).ok_or_else(|| self.lacks("a name"))
    }

    fn go_deeper(&mut self) -> Answer {
        self.depth += 1;
        let too_deep = || Mistake::new(self.peek().at, format!("code may be nested {DEEPEST} deep"));
        if self.depth > DEEPEST { Err(too_deep()) } else { Ok(()) }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Answer<T>) -> Answer<T> {
        let depth = self.depth;
        self.go_deeper()?;
        parse(self).inspect(|_| self.depth = depth)
    }

    fn list_until<T>(&mut self, end: &str, item: fn(&mut Self) -> Answer<T>) -> Answer<Vec<T>> {
        let mut items = Vec::new();
        while !self.takes(end) {
            items.push(item(self)?);
            if !self.takes(",") && self.peek().text != end {
                return Err(self.lacks(&format!("`,` or `{end}`")));
            }
        }
        Ok(items)
    }

    fn block(&mut self) -> Answer<Block<'a>> {
        self.expect("{")?;
        self.nested(|parser| parser.statements_until("}"))
    }

    fn statements_until(&mut self, end: &str) -> Answer<Block<'a>> {
        let mut statements = Vec::new();
        while !self.takes(end) {
            match self.peek().text {
                "" => return Err(self.lacks("`}`")),
                ";" => self.next += 1,
                "fn" if self.depth == 0 => self.function()?,
                "for" => statements.push(self.for_loop()?),
                "if" | "{" => statements.push(Statement::Value(self.operand()?)),
                _ => {
                    statements.push(self.statement()?);
                    if ![";", end, ""].contains(&self.peek().text) {
                        let Token { at, text, .. } = self.tokens[self.next - 1];
                        return Err(Box::new(Mistake { at: at + text.len(), ..*self.lacks("`;`") }));
                    }
                }
            }
        }
        Ok(statements)
    }

    fn function(&mut self) -> Answer {
        self.next += 1;
        let name = self.name()?;
        self.expect("(")?;
        let (parameters, body) = (self.list_until(")", |parser| Ok(parser.name()?.text))?, self.block()?);
        self.functions.push(Function { name, parameters, body });
        Ok(())
    }

    fn for_loop(&mut self) -> Answer<Statement<'a>> {
        self.next += 1;
        let is_counted = self.takes("(");
        let (item, mut counter) = (self.name()?.text, None);
        if is_counted {
            self.expect(",").map_err(|mistake| mistake.fix("write `for i in 0..8 { .. }`"))?;
            counter = Some(self.name()?.text);
            self.expect(")")?;
        }
        self.expect("in")?;
        Ok(Statement::For { item, counter, over: self.expression()?, body: self.block()? })
    }

    fn statement(&mut self) -> Answer<Statement<'a>> {
        let keyword = self.take_if(|text| ["let", "const", "break", "continue", "return"].contains(&text));
        Ok(match keyword.map(|token| (token.text, token.at)) {
            Some(("break", at)) => Statement::Break(at),
            Some(("continue", at)) => Statement::Continue(at),
            Some(("return", at)) if [";", "}", ""].contains(&self.peek().text) => Statement::Return(at, None),
            Some(("return", at)) => Statement::Return(at, Some(self.expression()?)),
            Some((keyword, _)) => {
                let name = self.name()?;
                self.expect("=")?;
                Statement::Let { name, value: self.expression()?, is_constant: keyword == "const" }
            }
            None => match (self.expression()?, self.take_if(|text| ASSIGNMENTS.contains(&text))) {
                (place, Some(operator)) => Statement::Assign { place, operator, value: self.expression()? },
                (value, None) => Statement::Value(value),
            },
        })
    }

    fn expression(&mut self) -> Answer<Expression<'a>> {
        self.nested(|parser| parser.chain(0))
    }

    fn chain(&mut self, level: usize) -> Answer<Expression<'a>> {
        let Some(operators) = OPERATORS.get(level) else { return self.power() };
        let (first, mut rest) = (self.chain(level + 1)?, Vec::new());
        while let Some(operator) = self.take_if(|text| operators.contains(&text)) {
            rest.push((operator, self.chain(level + 1)?));
        }
        Ok(if rest.is_empty() { first } else { Expression { at: first.at, form: Form::Chain(first.into(), rest) } })
    }

    fn power(&mut self) -> Answer<Expression<'a>> {
        let Token { at, text, .. } = self.peek();
        let base = self.prefixed()?;
        match self.take_if(|text| text == "**") {
            None => Ok(base),
            // rhai reads this one way, and mathematics the other.
            Some(_) if text == "-" => {
                Err(Mistake::new(at, "`-a ** b` can be read in two ways").fix("write `-(a ** b)` or `(-a) ** b`"))
            }
            Some(operator) => {
                Ok(Expression { at, form: Form::Chain(base.into(), vec![(operator, self.nested(Self::power)?)]) })
            }
        }
    }

    fn prefixed(&mut self) -> Answer<Expression<'a>> {
        match self.take_if(|text| ["-", "!", "+"].contains(&text)) {
            Some(Token { text: "+", .. }) => self.nested(Self::prefixed),
            Some(Token { at, text, .. }) => {
                Ok(Expression { at, form: Form::Prefixed(text, self.nested(Self::prefixed)?.into()) })
            }
            None => self.suffixed(),
        }
    }

    fn suffixed(&mut self) -> Answer<Expression<'a>> {
        let (depth, mut whole) = (self.depth, self.operand()?);
        while let Some(suffix) = self.take_if(|text| text == "[" || text == ".") {
            self.go_deeper()?;
            whole = if suffix.text == "[" {
                let index = self.expression()?;
                self.expect("]")?;
                Expression { at: whole.at, form: Form::Index([whole, index].into()) }
            } else {
                let (name, mut arguments) = (self.name()?, vec![whole]);
                if self.takes("(") {
                    arguments.extend(self.list_until(")", Self::expression)?);
                }
                Expression { at: name.at, form: Form::Call(name.text, arguments) }
            };
        }
        self.depth = depth;
        Ok(whole)
    }

    fn operand(&mut self) -> Answer<Expression<'a>> {
        let Token { at, text, number } = self.peek();
        if text == "{" {
            return Ok(Expression { at, form: Form::Block(self.block()?) });
        }
        self.next += 1;
        let form = match text {
            _ if let Some(number) = number => Form::Number(number),
            "true" | "false" => Form::Number(f64::from(text == "true")),
            "(" => self.expression().and_then(|inner| self.expect(")").map(|()| inner.form))?,
            "[" => Form::List(self.list_until("]", Self::expression)?),
            "if" => self.conditional()?,
            "state" => Form::State(self.expect(".").and_then(|()| self.name())?.text),
            "while" | "loop" | "do" => {
                let fix = "write `for i in 0..8 { .. }`, which may `break`";
                return Err(Mistake::new(at, format!("`{text}` might never end, and would hang the sound")).fix(fix));
            }
            _ if is_name(text) && self.takes("(") => Form::Call(text, self.list_until(")", Self::expression)?),
            _ if is_name(text) => Form::Name(text),
            _ => {
                self.next -= 1;
                let mistake = self.lacks("a value");
                return Err(if text == "." { mistake.fix("write `0.5` for `.5`") } else { mistake });
            }
        };
        Ok(Expression { at, form })
    }

    fn conditional(&mut self) -> Answer<Form<'a>> {
        let (condition, then) = (self.expression()?, self.block()?);
        let otherwise = match self.takes("else") {
            true if self.peek().text == "if" => vec![Statement::Value(self.nested(Self::operand)?)],
            true => self.block()?,
            false => Vec::new(),
        };
        Ok(Form::If(condition.into(), [then, otherwise]))
    }
}
