//! Arithmetic expressions in x, y, z and t, or in other variables.
//!
//! The expression crates on offer read `-x^2` as `(-x)^2`, or `1/2` as 0. Either would silently
//! spoil a Gaussian, so this is a parser of our own, with the precedence of written mathematics.

use super::reader::suggestion;

const MAX_LENGTH: usize = 2000;
const MAX_DEPTH: usize = 64;

type Function = fn(&[f64; 3]) -> f64;

/// Each function's name, its number of arguments, and itself.
const FUNCTIONS: [(&str, usize, Function); 16] = [
    ("sin", 1, |a| a[0].sin()),
    ("cos", 1, |a| a[0].cos()),
    ("tan", 1, |a| a[0].tan()),
    ("atan", 1, |a| a[0].atan()),
    ("sinh", 1, |a| a[0].sinh()),
    ("cosh", 1, |a| a[0].cosh()),
    ("tanh", 1, |a| a[0].tanh()),
    ("exp", 1, |a| a[0].exp()),
    ("log", 1, |a| a[0].ln()),
    ("sqrt", 1, |a| a[0].sqrt()),
    ("abs", 1, |a| a[0].abs()),
    ("floor", 1, |a| a[0].floor()),
    ("atan2", 2, |a| a[0].atan2(a[1])),
    ("min", 2, |a| a[0].min(a[1])),
    ("max", 2, |a| a[0].max(a[1])),
    ("if", 3, |a| if a[0] != 0.0 { a[1] } else { a[2] }),
];

/// Each operator's symbol, how tightly it binds on its left and on its right, and itself.
const OPERATORS: [(&str, u8, u8, Function); 10] = [
    ("<=", 1, 2, |a| f64::from(a[0] <= a[1])),
    (">=", 1, 2, |a| f64::from(a[0] >= a[1])),
    ("<", 1, 2, |a| f64::from(a[0] < a[1])),
    (">", 1, 2, |a| f64::from(a[0] > a[1])),
    ("+", 3, 4, |a| a[0] + a[1]),
    ("-", 3, 4, |a| a[0] - a[1]),
    ("**", 8, SIGN, |a| a[0].powf(a[1])),
    ("*", 5, 6, |a| a[0] * a[1]),
    ("/", 5, 6, |a| a[0] / a[1]),
    ("^", 8, SIGN, |a| a[0].powf(a[1])),
];

/// How tightly a leading sign binds: less than a power, more than a product.
const SIGN: u8 = 7;

#[derive(Clone, Debug)]
pub enum Expression {
    Constant(f64),
    Variable(usize),
    Call(Function, Vec<Expression>),
}

impl Expression {
    /// Parses `text` in the `variables` that [`Self::at`] will get. A domain's `size` is known as Lx, Ly and Lz.
    pub fn parse(text: &str, variables: &[&str], size: Option<[f64; 3]>) -> Result<Self, String> {
        if text.len() > MAX_LENGTH {
            return Err(format!("an expression may have {MAX_LENGTH} characters; put longer fields in a start file"));
        }
        let mut parser = Parser { text, rest: text, size, variables };
        let expression = parser.expression(0, 0)?;
        match parser.rest.trim_start().chars().next() {
            None => Ok(expression),
            Some(',') => Err(parser.fail("this looks like a decimal comma; write a decimal point")),
            Some(_) => Err(parser.fail("expected an operator, such as *")),
        }
    }

    pub fn at(&self, values: &[f64]) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Variable(place) => values[*place],
            Self::Call(function, arguments) => {
                function(&[0, 1, 2].map(|i| arguments.get(i).map_or(0.0, |a| a.at(values))))
            }
        }
    }

    /// Whether it depends on the variable at `place`.
    pub fn uses(&self, place: usize) -> bool {
        match self {
            Self::Constant(_) => false,
            Self::Variable(own) => *own == place,
            Self::Call(_, arguments) => arguments.iter().any(|argument| argument.uses(place)),
        }
    }

    pub fn is_constant(&self) -> bool {
        matches!(self, Self::Constant(_))
    }

    fn call(function: Function, arguments: Vec<Self>) -> Self {
        let constant = arguments.iter().all(Self::is_constant);
        let call = Self::Call(function, arguments);
        if constant { Self::Constant(call.at(&[])) } else { call }
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    size: Option<[f64; 3]>,
    variables: &'a [&'a str],
}

impl<'a> Parser<'a> {
    fn fail(&self, reason: &str) -> String {
        format!(
            "at character {} of the expression: {reason}",
            self.text[..self.text.len() - self.rest.len()].chars().count() + 1
        )
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, symbol: &str) -> Result<(), String> {
        let hint = if self.rest.starts_with(',') { "; if this is a decimal comma, write a point" } else { "" };
        if self.eat(symbol) { Ok(()) } else { Err(self.fail(&format!("expected `{symbol}`{hint}"))) }
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(|c| !keep(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    /// An expression whose operators bind at least as tightly as `binding`.
    fn expression(&mut self, binding: u8, depth: usize) -> Result<Expression, String> {
        if depth > MAX_DEPTH {
            return Err(self.fail(&format!("it is nested more than {MAX_DEPTH} deep; simplify it")));
        }
        let (mut left, mut compared) = (self.operand(depth + 1)?, false);
        while let Some(&(symbol, _, right, function)) = OPERATORS
            .iter()
            .find(|operator| self.rest.trim_start().starts_with(operator.0))
            .filter(|operator| operator.1 >= binding)
        {
            if symbol.starts_with(['<', '>']) && std::mem::replace(&mut compared, true) {
                return Err(self.fail("comparisons do not chain; write (a < x) * (x < b)"));
            }
            self.eat(symbol);
            left = Expression::call(function, vec![left, self.expression(right, depth + 1)?]);
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Result<Expression, String> {
        if self.eat("-") {
            Ok(Expression::call(|a| -a[0], vec![self.expression(SIGN, depth)?]))
        } else if self.eat("+") {
            self.expression(SIGN, depth)
        } else if self.eat("(") {
            let inner = self.expression(0, depth)?;
            self.expect(")").map(|()| inner)
        } else if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            self.number()
        } else {
            self.name(depth)
        }
    }

    fn number(&mut self) -> Result<Expression, String> {
        let start = self.rest;
        self.take_while(|c| c.is_ascii_digit() || c == '.');
        if let Some(exponent) = self.rest.strip_prefix(['e', 'E']) {
            self.rest = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            self.take_while(|c| c.is_ascii_digit());
        }
        start[..start.len() - self.rest.len()]
            .parse()
            .map(Expression::Constant)
            .map_err(|_| self.fail("this is not a number"))
    }

    fn name(&mut self, depth: usize) -> Result<Expression, String> {
        let name = self.take_while(|c| c.is_alphanumeric() || c == '_').to_lowercase();
        if let Some(place) = self.variables.iter().position(|known| known.eq_ignore_ascii_case(&name)) {
            return Ok(Expression::Variable(place));
        }
        let lengths = self.size.into_iter().flat_map(|size| ["lx", "ly", "lz"].into_iter().zip(size));
        let constants: Vec<_> = lengths.chain([("pi", std::f64::consts::PI)]).collect();
        match constants.iter().find(|known| known.0 == name) {
            Some(known) => return Ok(Expression::Constant(known.1)),
            None if name.is_empty() => return Err(self.fail("expected a number, a name or `(`")),
            None => {}
        }
        let &(_, count, function) = FUNCTIONS.iter().find(|known| known.0 == name).ok_or_else(|| {
            let known =
                self.variables.iter().copied().chain(constants.iter().map(|c| c.0)).chain(FUNCTIONS.map(|f| f.0));
            self.fail(&format!("`{name}` is not known; {}", suggestion(&name, known)))
        })?;
        let arguments =
            (0..count).map(|i| self.expect(if i == 0 { "(" } else { "," }).and_then(|()| self.expression(0, depth)));
        let arguments = arguments.collect::<Result<_, _>>()?;
        self.expect(")").map(|()| Expression::call(function, arguments))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn precedence_is_that_of_written_mathematics() {
        for (text, value) in [
            ("-x^2", -9.0),
            ("1/2", 0.5),
            ("2^3^2", 512.0),
            ("2**-1 * 4", 2.0),
            ("8 - 2 - 1 + -y", 1.0),
            ("12 / 2 / 3", 2.0),
            ("if(x < Lx/2, 1, 2) + max(y, z) * cos(pi)", -4.0),
            ("1.5e+1 + .5", 15.5),
        ] {
            assert_eq!(
                Expression::parse(text, &["x", "y", "z"], Some([10.0; 3])).unwrap().at(&[3.0, 4.0, 5.0]),
                value,
                "{text}"
            );
        }
    }

    #[test]
    fn mistakes_are_named() {
        let deep = format!("{}x{}", "(".repeat(100), ")".repeat(100));
        for (text, reason) in [
            ("1,5*x", "decimal comma"),
            ("sqr(x)", "`sqrt`"),
            ("2 x", "operator"),
            ("4 < x < 8", "do not chain"),
            ("(x", "`)`"),
            (&deep, "nested"),
        ] {
            assert!(Expression::parse(text, &["x"], None).unwrap_err().contains(reason), "{text}");
        }
    }
}
