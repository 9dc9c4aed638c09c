//! The minimal interpreter: Lisp and Sild, run by the plain rules of eval and apply.
//!
//! ```text
//! text ─ reader ─▶ cells ─ resolve ─▶ nodes ─ eval/apply ─▶ value
//! ```
//!
//! The modules are listed in the order to read them, and each uses only those before it.
//!
//! 1. [`source`]: a program's text, and messages that point into it.
//! 2. [`heap`]: values, the cells that lists and programs are made of, and the collector.
//! 3. [`eval`]: the machine, which evaluates cells one step at a time.
//! 4. [`reader`]: from text to cells.
//! 5. [`prologue`]: the builtins, which are defined before a program starts.
//! 6. [`lisp`] and [`sild`]: two languages put together from the above.
//!
//! ```
//! use cellisp_core::{lisp, reader, source::Source};
//!
//! let mut machine = lisp::machine(Default::default());
//! let source = machine.sources.add(Source::new("example", "(car (cdr '(a b)))"));
//! let forms = reader::read(&mut machine, reader::Syntax::Lisp, source).unwrap();
//! let program = machine.heap.link(&forms);
//! machine.load(program);
//! let value = machine.run().ok().unwrap();
//! assert_eq!(machine.show(value, 80), "b");
//! ```

pub mod eval;
pub mod heap;
pub mod lisp;
pub mod prologue;
pub mod reader;
pub mod sild;
pub mod source;
