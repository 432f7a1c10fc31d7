fn main() -> std::process::ExitCode {
    earpatch::Earpatch::default().command_line()
}
