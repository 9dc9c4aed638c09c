fn main() -> std::process::ExitCode {
    cellisp::command_line()
}
