//! The static rules of ABS that a generator can break.

use super::abs::Model;
use super::syntax::{Declaration, Expr, Stmt};

const RESERVED: &str = "adds after allof as assert await builtin case catch class classupdate core data def delta \
    destiny die duration else exception exclude export extends extension features finally foreach from get group \
    hasField hasInterface hasMethod if ifin ifout implements import in interface let local modifies module movecogto \
    new null objectupdate oneof opt original product productline recover removes require return root run skip \
    stateupdate suspend switch then this throw to trait try type uses when while";

/// Names with their types.
type Scope<'m> = Vec<(&'m str, &'m str)>;

pub fn enforce(model: &Model) {
    for class in &model.classes {
        assert!([&class.name, &class.interface].iter().all(|name| name.starts_with(char::is_uppercase)));
        let mut scope = Scope::new();
        class.params.iter().chain(class.fields()).for_each(|field| declare(model, field, &mut scope));
        class.fields().for_each(|field| {
            assert!(field.value.as_ref().is_none_or(|value| !is_effect(value)), "an effect in an initialiser")
        });
        class.fields().for_each(|field| {
            assert!(
                field.value.is_some() || model.interfaces.contains_key(&field.of),
                "`{}` has no value",
                field.name
            )
        });
        let methods: Vec<&Declaration> =
            class.members.iter().filter(|member| member.body.is_some()).collect();
        let signature = |method: &Declaration| {
            (
                method.of.clone(),
                method.name.clone(),
                method.params.iter().flatten().map(|param| param.of.clone()).collect::<Vec<_>>(),
            )
        };
        assert!(
            methods
                .iter()
                .copied()
                .map(signature)
                .eq(model.interfaces[&class.interface].iter().map(signature))
        );
        block(model, &class.init, scope.clone(), "Unit");
        let mut names = Scope::new();
        for method in methods {
            declare(model, method, &mut names);
            let mut scope = scope.clone();
            method.params.iter().flatten().for_each(|param| declare(model, param, &mut scope));
            block(model, method.body.as_ref().unwrap(), scope, &method.of);
        }
    }
    block(model, &model.main, Scope::new(), "Unit");
}

fn declare<'m>(model: &Model, Declaration { of, name, value, .. }: &'m Declaration, scope: &mut Scope<'m>) {
    assert!(
        name.starts_with(char::is_lowercase) && !RESERVED.split_whitespace().any(|word| word == name),
        "`{name}` is no name"
    );
    assert!(scope.iter().all(|known| known.0 != name), "`{name}` is declared twice");
    value.iter().for_each(|value| expect(of, &effect_type(model, value, scope)));
    scope.push((name, of));
}

fn expect(wanted: &str, found: &str) {
    assert!(
        wanted == found || found == "List" && wanted.starts_with("List"),
        "expected {wanted}, found {found}"
    );
}

fn block<'m>(model: &Model, mut stmts: &'m [Stmt], mut scope: Scope<'m>, result: &str) {
    let returned = (result != "Unit").then(|| stmts.split_off_last().unwrap());
    for stmt in stmts {
        match stmt {
            Stmt::Declare(local) if local.value.is_some() => declare(model, local, &mut scope),
            Stmt::Assign(name @ Expr::Name(_), value) => {
                expect(&pure_type(name, &scope), &effect_type(model, value, &scope))
            }
            Stmt::Evaluate(effect) => _ = effect_type(model, effect, &scope),
            Stmt::Keyword(keyword, claim) if keyword == "assert" => expect("Bool", &pure_type(claim, &scope)),
            Stmt::If(condition, then, otherwise) => {
                expect("Bool", &pure_type(condition, &scope));
                [then, otherwise].iter().for_each(|branch| block(model, branch, scope.clone(), "Unit"));
            }
            Stmt::While(condition, body) => {
                expect("Bool", &pure_type(condition, &scope));
                block(model, body, scope.clone(), "Unit");
            }
            _ => panic!("an early return, a variable with no value, or no ABS at all"),
        }
    }
    match returned {
        Some(Stmt::Keyword(keyword, value)) if keyword == "return" => {
            expect(result, &effect_type(model, value, &scope))
        }
        other => assert!(other.is_none(), "`return` must come last"),
    }
}

fn is_effect(expr: &Expr) -> bool {
    matches!(expr, Expr::New(..) | Expr::Send(..))
}

/// The type of a whole right-hand side, which alone may have an effect.
fn effect_type(model: &Model, expr: &Expr, scope: &Scope) -> String {
    let (params, args, result) = match expr {
        Expr::New(name, args) => {
            let class = model.classes.iter().find(|class| class.name == *name).unwrap();
            (&class.params, args, class.interface.as_str())
        }
        Expr::Send(object, method, args, is_awaited) => {
            let interface = &model.interfaces[&pure_type(&Expr::Name(object.clone()), scope)];
            let method = interface.iter().find(|known| known.name == *method).unwrap();
            (method.params.as_ref().unwrap(), args, if *is_awaited { &method.of } else { "Fut" })
        }
        _ => return pure_type(expr, scope),
    };
    assert!(
        params.iter().map(|param| param.of.clone()).eq(args.iter().map(|arg| pure_type(arg, scope))),
        "wrong arguments"
    );
    result.into()
}

fn pure_type(expr: &Expr, scope: &Scope) -> String {
    match expr {
        Expr::Number(_) => "Int".into(),
        Expr::Name(name) if name == "True" || name == "False" => "Bool".into(),
        Expr::Name(name) if name == "Nil" => "List".into(),
        Expr::Name(name) => scope
            .iter()
            .find(|known| known.0 == name)
            .unwrap_or_else(|| panic!("`{name}` is not declared"))
            .1
            .into(),
        Expr::Binary(operator, left, right) => {
            let (left, right) = (pure_type(left, scope), pure_type(right, scope));
            let (operand, result) = match operator.as_str() {
                "/" => ("Int", "Rat"),
                "+" | "-" | "*" | "%" => ("Int", "Int"),
                "&&" | "||" => ("Bool", "Bool"),
                "==" | "!=" => (left.as_str(), "Bool"),
                _ => ("Int", "Bool"),
            };
            [&left, &right].iter().for_each(|side| expect(operand, side));
            result.into()
        }
        Expr::Call(function, args) => {
            let first = args.iter().map(|arg| pure_type(arg, scope)).collect::<Vec<_>>().remove(0);
            match function.as_str() {
                "truncate" => "Int".into(),
                "Cons" => format!("List{first}"),
                "head" => first["List".len()..].into(),
                _ => first,
            }
        }
        _ => panic!("an effect inside an expression"),
    }
}
