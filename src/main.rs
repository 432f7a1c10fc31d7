fn main() -> std::process::ExitCode {
    earpatch::command_line()
}
