//! The host's part of the heap: the values that it holds, and the functions that it has registered.

use super::Data;
use super::convert::{to_data, to_value};
use crate::lang::Language;
use cellisp_core::eval::{Call, Fault, Machine, Native, Outcome, Step};
use cellisp_core::heap::{Foreign, Label, NativeId, Value};
use rustc_hash::FxHashMap;
use slotmap::{DefaultKey, SlotMap};
use std::cell::RefCell;
use std::fmt;
use std::rc::{Rc, Weak};

type Roots = RefCell<SlotMap<DefaultKey, Value>>;
pub type Function = Box<dyn FnMut(&[Data]) -> Result<Data, String>>;

/// Keeps a value of one [`Engine`](crate::Engine) alive, until it is released or its last clone is
/// dropped. Using it after its release, or with another engine, is an error.
///
/// ```
/// use cellisp::{Engine, ErrorKind, Language};
///
/// let mut lisp = Engine::new(Language::Lisp);
/// let double = lisp.hold("(lambda (x) [x * 2])")?;
/// assert_eq!(lisp.call_handle(&double, &[21.into()])?, 42.0.into());
/// double.release();
/// assert_eq!(lisp.get(&double).unwrap_err().kind(), ErrorKind::Misuse);
/// # Ok::<(), cellisp::Error>(())
/// ```
#[derive(Clone)]
pub struct Handle(Rc<Root>);

struct Root {
    roots: Weak<Roots>,
    /// It has a generation, so it never finds a later tenant of its slot.
    key: DefaultKey,
}

impl Root {
    fn release(&self) {
        self.roots.upgrade().map(|roots| roots.borrow_mut().remove(self.key));
    }
}

impl Drop for Root {
    fn drop(&mut self) {
        self.release();
    }
}

impl Handle {
    /// Lets the value go at once, for every clone of the handle.
    pub fn release(&self) {
        self.0.release();
    }
}

/// A handle equals only its own clones.
impl PartialEq for Handle {
    fn eq(&self, other: &Handle) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}", self.0.key)
    }
}

/// One clone is pinned in the heap, where the collector and `CALL_HOST` find it.
#[derive(Clone)]
pub struct Host {
    pub language: Language,
    roots: Rc<Roots>,
    functions: Rc<RefCell<FxHashMap<Label, Function>>>,
}

impl Foreign for Host {
    fn type_name(&self) -> &'static str {
        "host"
    }

    fn children(&self, visit: &mut dyn FnMut(Value)) {
        self.roots.borrow().values().copied().for_each(visit);
    }

    fn duplicate(&self) -> Box<dyn Foreign> {
        Box::new(self.clone())
    }
}

impl Host {
    pub fn join(machine: &mut Machine, language: Language) -> Host {
        let host = Host { language, roots: Rc::default(), functions: Rc::default() };
        let object = machine.heap.foreign(host.clone());
        machine.heap.pinned.push(object);
        host
    }

    pub fn hold(&self, value: Value) -> Handle {
        Handle(Rc::new(Root {
            roots: Rc::downgrade(&self.roots),
            key: self.roots.borrow_mut().insert(value),
        }))
    }

    pub fn value(&self, Handle(root): &Handle) -> Outcome<Value> {
        if root.roots.as_ptr() != Rc::as_ptr(&self.roots) {
            return Err(Fault::new("the handle belongs to another engine"));
        }
        self.roots.borrow().get(root.key).copied().ok_or_else(|| Fault::new("the handle has been released"))
    }

    pub fn register(&self, machine: &mut Machine, name: &str, function: Function) {
        let (name, builtin) = (machine.heap.label(name), machine.builtin(&CALL_HOST));
        self.functions.borrow_mut().insert(name, function);
        machine.set_global(name, Value::Native(NativeId::new(builtin.index(), name)));
    }
}

/// Every registered function is this one builtin under a name of its own.
static CALL_HOST: Native = Native::control("(host argument...)", call_host);

fn call_host(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let (heap, stack) = (&mut machine.heap, &machine.stack);
    let unknown = || Fault::builtin(" is not registered");
    let host = heap.pinned.iter().find_map(|&object| heap.downcast::<Host>(object)).cloned();
    let (Some(host), Value::Native(callee)) = (host, stack[call.start()]) else { return Err(unknown()) };
    let arguments = stack[call.start() + 1..].iter().map(|&argument| to_data(&host, heap, argument));
    let arguments = arguments.collect::<Outcome<Vec<Data>>>()?;
    let result = host.functions.borrow_mut().get_mut(&callee.name()).ok_or_else(unknown)?(&arguments);
    let value = to_value(&host, heap, &result.map_err(Fault::new)?)?;
    Ok(machine.finish(call, value))
}
