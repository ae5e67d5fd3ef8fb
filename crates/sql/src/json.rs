//! How each engine reads JSON.

use jsonglot_ir::Step;
use jsonglot_ir::facts::{Class, Classes};

use crate::Engine::{self, DuckDb, Postgres, Sqlite};
use crate::parameter::LONGEST;

/// SQL for a JSON value, which is NULL where there is none.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Json {
    pub engine: Engine,
    base: String,
    /// Steps from the base that are not yet in it: a path in SQLite, and a JSON Pointer in DuckDB.
    path: String,
}

impl Json {
    pub fn new(engine: Engine, base: String) -> Self {
        Self { engine, base, path: String::new() }
    }

    fn path(&self) -> String {
        let is_pointer = self.engine == DuckDb && !self.path.is_empty();
        self.engine.literal(&format!("{}{}", if is_pointer { "" } else { "$" }, self.path))
    }

    fn call(&self, function: &str) -> String {
        format!("{function}({}, {})", self.base, self.path())
    }

    /// The value as JSON.
    pub fn value(&self) -> String {
        match self.engine {
            Postgres => self.base.clone(),
            Sqlite => format!("({} -> {})", self.base, self.path()),
            DuckDb => self.call("json_extract"),
        }
    }

    /// Its JSON text, with no space after an opening bracket.
    pub fn written(&self) -> String {
        format!("{}{}", self.value(), self.engine.pick("::text", "", "::VARCHAR"))
    }

    fn kind(&self) -> String {
        if self.engine == Postgres { format!("jsonb_typeof({})", self.base) } else { self.call("json_type") }
    }

    pub fn is_null(&self, is_null: bool) -> String {
        format!("{} IS {}NULL", self.kind(), if is_null { "" } else { "NOT " })
    }

    /// Whether it is of one of these kinds, or one of the booleans.
    pub fn is(&self, classes: Classes) -> String {
        let engine = self.engine;
        let boolean = (classes & Classes::BOOL).single().map(|class| class == Class::True);
        let names = [
            (Class::Null.into(), engine.pick("'null'", "'null'", "'NULL'")),
            (Classes::BOOL, engine.pick("'boolean'", "'true', 'false'", "'BOOLEAN'")),
            (Classes::NUMBER, engine.pick("'number'", "'integer', 'real'", "'BIGINT', 'UBIGINT', 'DOUBLE'")),
            (Classes::TEXT, engine.pick("'string'", "'text'", "'VARCHAR'")),
            (Classes::ARRAY, engine.pick("'array'", "'array'", "'ARRAY'")),
            (Classes::OBJECT, engine.pick("'object'", "'object'", "'OBJECT'")),
        ];
        let names: Vec<_> = names.iter().filter(|(kind, _)| kind.within(classes)).map(|it| it.1).collect();
        let kinds = match names.join(", ") {
            names if names.contains(',') => format!("{} IN ({names})", self.kind()),
            name => format!("{} = {name}", self.kind()),
        };
        match boolean.map(|truth| self.is_written(&truth.to_string())) {
            Some(boolean) if names.is_empty() => boolean,
            Some(boolean) => format!("({boolean} OR {kinds})"),
            None => kinds,
        }
    }

    /// Whether it is the value with this JSON text: a boolean, or an empty array or object.
    pub fn is_written(&self, json: &str) -> String {
        format!("{} = '{json}'", if self.engine == Postgres { self.value() } else { self.written() })
    }

    fn only(&self, classes: Classes, sql: &str) -> String {
        format!("CASE WHEN {} THEN {sql} END", self.is(classes))
    }

    /// A scalar as text, or in SQLite as its own type.
    fn scalar(&self) -> String {
        match self.engine {
            Postgres => format!("({} #>> '{{}}')", self.base),
            _ => self.call(self.engine.pick("", "json_extract", "json_extract_string")),
        }
    }

    pub fn text(&self) -> String {
        self.only(Classes::TEXT, &self.scalar())
    }

    /// The number, as a double unless the engine is SQLite.
    pub fn number(&self) -> String {
        let value = &self.base;
        match self.engine {
            // A cast fails if the number is beyond a double at either end.
            Postgres => format!(
                "CASE WHEN jsonb_typeof({value}) <> 'number' THEN NULL WHEN abs({value}::numeric) < 2.5e-324 THEN 0 \
                 WHEN abs({value}::numeric) <= 1.7976931348623158e308 THEN {value}::float8 END"
            ),
            Sqlite => self.only(Classes::NUMBER, &self.scalar()),
            DuckDb => self.only(Classes::NUMBER, &format!("TRY_CAST({} AS DOUBLE)", self.scalar())),
        }
    }

    /// The number with all its digits if it is an integer of 64 bits, where [`Json::number`] would round it.
    pub fn integer(&self) -> Option<String> {
        let exact = match self.engine {
            // Beside a double it is cast to one, which would fail on a number as tiny as 1e-999 or as large as 1e999.
            Postgres => format!("trunc(least(greatest({}::numeric, -1e20), 1e20))", self.base),
            Sqlite => return None,
            DuckDb => format!("TRY_CAST({} AS HUGEINT)", self.scalar()),
        };
        Some(self.only(Classes::NUMBER, &exact))
    }

    pub fn length(&self) -> String {
        let length = match self.engine {
            Postgres => format!("jsonb_array_length({})", self.base),
            Sqlite => self.call("json_array_length"),
            DuckDb => format!("{}::BIGINT", self.call("json_array_length")),
        };
        self.only(Classes::ARRAY, &length)
    }

    /// What a step leads to. `None` if its key has a NUL, or if the SQL has grown too long: some steps write it twice.
    pub fn step(&self, step: &Step) -> Option<Self> {
        if self.base.len() > LONGEST / 16 {
            return None;
        }
        let member = match &step.name {
            Some(name) if name.as_str().contains('\0') => return None,
            name => name.as_ref().map(|name| self.member(name.as_str())),
        };
        match (member, step.index.map(|index| self.item(index))) {
            (Some(member), Some(item)) => {
                Some(Self::new(self.engine, format!("coalesce({}, {})", member.value(), item.value())))
            }
            (member, item) => member.or(item),
        }
    }

    fn further(&self, step: &str) -> Self {
        Self { path: format!("{}{step}", self.path), ..self.clone() }
    }

    fn member(&self, key: &str) -> Self {
        let (engine, literal) = (self.engine, self.engine.literal(key));
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "_- $@:".contains(c);
        match engine {
            Postgres => Self::new(engine, format!("({} -> {literal})", self.base)),
            Sqlite if !key.is_empty() && key.chars().all(is_plain) => self.further(&format!(".\"{key}\"")),
            // A path would miss a key that the document writes with escapes.
            Sqlite => {
                let members = Items { name: 0, source: self.clone(), of: Classes::OBJECT };
                Self::new(engine, format!("(SELECT _v0 FROM {} WHERE _k0 = {literal})", members.rows()))
            }
            // A pointer would take such a key for a position in an array.
            DuckDb if key.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-') => {
                let object = Self::new(engine, self.only(Classes::OBJECT, &self.value()));
                object.further(&format!("/{key}"))
            }
            DuckDb => self.further(&format!("/{}", key.replace('~', "~0").replace('/', "~1"))),
        }
    }

    fn item(&self, index: i64) -> Self {
        let index = index.clamp(-i64::from(i32::MAX), i32::MAX.into());
        let step = format!("[{}{index}]", if index < 0 { "#" } else { "" });
        match self.engine {
            Postgres => {
                let item = self.only(Classes::ARRAY, &format!("{} -> {index}", self.base));
                Self::new(Postgres, format!("({item})"))
            }
            Sqlite => self.further(&step),
            DuckDb => Self::new(DuckDb, format!("json_extract({}, '${step}')", self.value())),
        }
    }

    /// Of an array, whether it has an item at any depth that is true, a number other than 0, or a string or an object
    /// that is not empty.
    pub fn has_true_item(&self) -> String {
        let value = self.value();
        match self.engine {
            // A number below the least double counts as 0.
            Postgres => format!(
                "jsonb_path_exists({value}, 'strict $.** ? (@ == true || @ > \"\" || @ >= 2.5e-324 || @ <= -2.5e-324 \
                 || exists(@.*))')"
            ),
            // Only a member of an object has a key that is text.
            Sqlite => format!(
                "EXISTS (SELECT 1 FROM (SELECT {value} AS _x), json_tree(_x) \
                 WHERE typeof(key) = 'text' OR atom NOT IN (0, ''))"
            ),
            // DuckDB writes JSON anew, and every zero without an exponent. So whatever is left of the text without
            // the false values and the punctuation is something true.
            DuckDb => {
                let erase = |text, falsy| format!("replace({text}, '{falsy}', '')");
                let left = ["\"\"", "{}", "null", "false"].into_iter().fold(self.written(), erase);
                format!("ltrim({left}, '[], 0.-') <> ''")
            }
        }
    }

    /// Of an array, what is reached by taking the first item until that is no array: a string's contents, the empty
    /// string for null and for nothing, and otherwise its JSON.
    pub fn first_leaf(&self) -> String {
        let brackets = "substr(_x, 1, length(_x) - length(ltrim(_x, '[')))";
        let path = format!("'$' || replace({brackets}, '[', '[0]')");
        let leaf = match self.engine {
            Postgres => {
                format!("_x::jsonb #>> array_fill('0'::text, ARRAY[coalesce(length({brackets}), 0)])")
            }
            Sqlite => {
                format!("iif(json_type(_x, {path}) IN ('text', 'null'), _x ->> ({path}), _x -> ({path}))")
            }
            DuckDb => format!("json_extract_string(_x, {path})"),
        };
        self.engine.with(&self.written(), &format!("coalesce({leaf}, '')"))
    }
}

/// A loop over the items of an array, or the members of an object.
#[derive(PartialEq, Eq, Hash)]
pub struct Items {
    /// The number in the names that it binds: `_v1` is the item, and `_i1` grows with its position.
    pub name: usize,
    pub source: Json,
    /// The kind of source. Any other has no items.
    pub of: Classes,
}

impl Items {
    pub fn item(&self) -> Json {
        Json::new(self.source.engine, format!("_v{}", self.name))
    }

    /// The items as a table, or in DuckDB as a list.
    fn rows(&self) -> String {
        let (Self { name: n, source, of }, is_array) = (self, self.of == Classes::ARRAY);
        let value = source.only(*of, &source.value());
        match source.engine {
            Postgres if is_array => {
                format!("jsonb_array_elements({value}) WITH ORDINALITY AS _t{n}(_v{n}, _i{n})")
            }
            Postgres => format!("jsonb_each({value}) WITH ORDINALITY AS _t{n}(_k{n}, _v{n}, _i{n})"),
            // The columns of `json_each` are kept out of sight, as they would hide the table's own `id` or `value`.
            Sqlite => format!(
                "(SELECT key AS _k{n}, id AS _i{n}, CASE type WHEN 'text' THEN json_quote(value) \
                 WHEN 'real' THEN replace(quote(value), 'Inf', '9e999') WHEN 'true' THEN type WHEN 'false' THEN type \
                 WHEN 'null' THEN type ELSE '' || value END AS _v{n} FROM (SELECT {value} AS _x), json_each(_x))"
            ),
            DuckDb => format!("json_extract({value}, '{}')", if is_array { "$[*]" } else { "$.*" }),
        }
    }

    /// The sum of a whole number over the items.
    pub fn total(&self, each: &str) -> String {
        let (n, rows) = (self.name, self.rows());
        match self.source.engine {
            DuckDb => format!("coalesce(list_sum(list_transform({rows}, lambda _v{n}: {each})), 0)"),
            // An aggregate that names only outer columns would belong to the outer query.
            _ => format!("(SELECT coalesce(sum({each} + 0 * _i{n}), 0) FROM {rows})"),
        }
    }

    /// A value for the only item that meets a condition.
    pub fn pick(&self, condition: &str, value: &str) -> String {
        let (n, rows) = (self.name, self.rows());
        match self.source.engine {
            DuckDb => format!(
                "list_transform(list_filter({rows}, lambda _v{n}: {condition}), lambda _v{n}: {value})[1]"
            ),
            _ => format!("(SELECT {value} FROM {rows} WHERE {condition} LIMIT 1)"),
        }
    }

    /// A number that grows with the position of the first item to meet a condition, or NULL.
    fn first(&self, condition: &str) -> String {
        let (n, rows) = (self.name, self.rows());
        match self.source.engine {
            DuckDb => format!("list_position(list_transform({rows}, lambda _v{n}: {condition}), TRUE)"),
            _ => format!("(SELECT min(_i{n}) FROM {rows} WHERE {condition})"),
        }
    }

    /// Whether some item meets `found`, with none before it that meets `stops`.
    pub fn exists(&self, found: &str, stops: Option<&str>, is_negated: bool) -> String {
        let not = if is_negated { "NOT " } else { "" };
        match (stops, self.source.engine) {
            (Some(stops), _) => {
                let (found, stops) = (self.first(found), self.first(stops));
                format!("({found} <= coalesce({stops}, 1e18)) IS {not}TRUE")
            }
            (None, DuckDb) => {
                format!("{} IS {}NULL", self.first(found), if is_negated { "" } else { "NOT " })
            }
            (None, _) => format!("{not}EXISTS (SELECT 1 FROM {} WHERE {found})", self.rows()),
        }
    }
}
