//! Queues of tokens. One whose tokens carry nothing is a counter.

use dseir_model::system::{Expr, Handover, Order, Overflow, Type};

use super::expr::{Coder, block, clear, declare};
use super::function;
use super::plan::{Plan, PortPlan, TaskPlan};

/// A larger capacity is not worth an array of its size, so the bound on queues applies instead.
const LARGEST_ARRAY: i64 = 1024;

impl PortPlan<'_> {
    /// The arrays with an entry for each token: the type of an entry, and the name.
    fn columns(&self) -> Vec<(Type, String)> {
        let values = self.param.map(|_| (self.port.ty, format!("values_{}", self.name)));
        values.into_iter().chain(self.stores.iter().map(|(_, share)| (Type::Int, format!("units_{share}")))).collect()
    }

    /// Whether it matters which token is taken.
    pub(super) fn is_chosen_from(&self) -> bool {
        self.port.order == Order::Unordered && !self.columns().is_empty()
    }

    pub(super) fn places(&self) -> String {
        format!("int[0,SIZE_{} - 1]", self.name)
    }
}

pub(super) fn declarations(plan: &Plan<'_>) -> String {
    let of_task = |it: &TaskPlan<'_>| -> Vec<String> {
        let titled = |(port, named): (&PortPlan<'_>, &dseir_model::Named)| {
            format!("// The port {}.{}.\n{}", it.info.name, named.name, declaration(plan, port))
        };
        it.ports.iter().zip(&it.info.ports).map(titled).collect()
    };
    plan.tasks.iter().flat_map(of_task).collect::<Vec<_>>().join("\n")
}

fn declaration(plan: &Plan<'_>, it: &PortPlan<'_>) -> String {
    let (name, columns, initial) = (&it.name, it.columns(), it.port.init.len() as i64);
    let size = match it.port.capacity {
        Some(capacity) if capacity <= LARGEST_ARRAY || columns.is_empty() => capacity.max(initial).to_string(),
        _ => format!("{initial} + QUEUE_BOUND"),
    };
    let mut text = format!("const Value SIZE_{name} = {size};\nint[0,SIZE_{name}] tokens_{name};\n");
    text.extend(columns.iter().map(|(ty, column)| declare(*ty, &format!("{column}[SIZE_{name}]")) + ";\n"));

    let mut removal = vec![format!("tokens_{name}--;")];
    if !columns.is_empty() {
        let shift = columns.iter().map(|(_, column)| format!("{column}[place] = {column}[place + 1];"));
        let shift: Vec<_> = shift.chain(["place++;".to_owned()]).collect();
        removal.push(function(&format!("while (place < tokens_{name})"), &shift));
        removal.extend(columns.iter().map(|(ty, column)| clear(*ty, &format!("{column}[place]"))));
    }
    text += &function(&format!("void remove_{name}(Value place)"), &removal);

    let value = it.param.map(|_| (it.port.ty, "token".to_owned()));
    let params: Vec<_> =
        value.into_iter().chain(it.stores.iter().map(|it| (Type::Int, format!("given_{}", it.1)))).collect();
    let free = |units: &dyn Fn(&str) -> String| -> Vec<String> {
        it.stores.iter().map(|(store, share)| format!("{} += {};", plan.free(*store), units(share))).collect()
    };
    let when_full = match it.port.overflow {
        Overflow::Error => vec!["fail(PORT_OVERFLOW);".to_owned()],
        Overflow::DropNewest => free(&|share| format!("given_{share}")),
        Overflow::DropOldest => {
            [free(&|share| format!("units_{share}[0]")), vec![format!("remove_{name}(0);")]].concat()
        }
    };
    let mut entry: Vec<_> = (columns.iter().zip(&params))
        .map(|((_, column), (_, param))| format!("{column}[tokens_{name}] = {param};"))
        .collect();
    entry.push(format!("tokens_{name}++;"));
    let mut sending = vec![format!("if (tokens_{name} == SIZE_{name}) fail(OUT_OF_BOUNDS);"), function("else", &entry)];
    if let Some(capacity) = it.port.capacity {
        sending.insert(0, function(&format!("if (tokens_{name} >= {capacity})"), &when_full));
        if it.port.overflow != Overflow::DropOldest {
            sending[1].insert_str(0, "else ");
        }
    }
    let params: Vec<_> = params.iter().map(|(ty, param)| declare(*ty, param)).collect();
    text + &function(&format!("void send_{name}({})", params.join(", ")), &sending)
}

/// Statements by which a job of `sender` puts a token into a port.
pub(super) fn send(
    coder: &mut Coder<'_>,
    sender: &TaskPlan<'_>,
    to: &PortPlan<'_>,
    value: &Expr,
    handovers: &[Handover],
) -> String {
    let (mut variables, mut body, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
    if to.param.is_some() && handovers.is_empty() && !matches!(value.ty, Type::Array(_)) {
        arguments.push(coder.scalar(value));
    } else if to.param.is_some() || value.constant_range().is_none() {
        // Even a value that nobody reads can be a runtime error.
        variables.push(declare(value.ty, "token") + ";");
        body.extend(coder.fill("token", value));
        arguments.extend(to.param.map(|_| "token".to_owned()));
    }
    for (index, Handover { store, amount }) in handovers.iter().enumerate() {
        let (given, held) = (format!("given{index}"), sender.held(*store));
        variables.push(format!("Value {given};"));
        body.push(format!("{given} = counted({});", coder.scalar(amount)));
        body.push(format!("if ({given} > {held}) fail(RUNTIME_ERROR);"));
        body.push(format!("{given} = lesser({given}, {held});\n{held} -= {given};"));
    }
    for (store, _) in &to.stores {
        let given = handovers.iter().enumerate().filter(|(_, handover)| handover.store == *store);
        let given: Vec<_> = given.map(|(index, _)| format!("given{index}")).collect();
        arguments.push(if given.is_empty() { "0".to_owned() } else { given.join(" + ") });
    }
    let call = format!("send_{}({});", to.name, arguments.join(", "));
    if variables.is_empty() { call } else { block(&[variables, body, vec![call]].concat()) }
}

/// Statements by which a new job takes the token at `place`.
pub(super) fn take(task: &TaskPlan<'_>, from: &PortPlan<'_>, place: &str) -> Vec<String> {
    let value = from.param.map(|param| format!("{} = values_{}[{place}];", task.params[param], from.name));
    let units = from.stores.iter().map(|(store, share)| format!("{} += units_{share}[{place}];", task.held(*store)));
    value.into_iter().chain(units).chain([format!("remove_{}({place});", from.name)]).collect()
}
