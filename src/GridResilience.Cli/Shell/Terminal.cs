using System.Diagnostics;
using System.Text;

namespace GridResilience.Cli;

/// <summary>Results go to the output. Progress, warnings and errors go to the error stream.</summary>
internal sealed class Terminal(TextWriter output, TextWriter errors, bool showsProgress, CancellationToken cancellation)
    : IProgress<StudyProgress>
{
    private static readonly TimeSpan FirstShown = TimeSpan.FromSeconds(0.5), Refresh = TimeSpan.FromSeconds(0.1);
    private readonly Lock _lock = new();
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private TimeSpan _nextShown = FirstShown;
    private int _shownLength;

    public TextWriter Output => output;

    public TextWriter Errors => errors;

    public CancellationToken Cancellation => cancellation;

    public Job Job => new(this, cancellation);

    /// <summary>Where set, the time of each phase is printed at the end.</summary>
    public PhaseTimes? Times { get; set; }

    public FlagNames? FlagNames { get; set; }

    /// <summary>The text, with the options that it names as flags.</summary>
    public string Spell(string text) => FlagNames?.Spell(text) ?? text;

    public static StreamWriter Utf8(Stream stream) => new(stream, new UTF8Encoding(false)) { AutoFlush = true, NewLine = "\n" };

    /// <summary>
    /// Prints text that ends its own lines. Control characters from users' files are not passed on to the terminal.
    /// </summary>
    public void Print(string text) => Write(output, text);

    public void Warn(IEnumerable<string> warnings)
    {
        foreach (var warning in warnings) Write(errors, $"warning: {warning}\n");
    }

    /// <summary>A line about work that goes on, on the error stream.</summary>
    public void Tell(string line) => Write(errors, line + "\n");

    public int Fail(int exitCode, string message)
    {
        Write(errors, $"error: {message}\n");
        return exitCode;
    }

    public void Report(StudyProgress value)
    {
        lock (_lock)
        {
            Times?.Enter(value.Phase);
            if (!showsProgress || _clock.Elapsed < _nextShown) return;
            _nextShown = _clock.Elapsed + Refresh;
            var count = value.Total > 0 ? Invariant($" {value.Done}/{value.Total}") : value.Done > 0
                ? Invariant($" (round {value.Done})")
                : "";
            var line = Invariant($"{value.Phase}{count}, {_clock.Elapsed.TotalSeconds:F0} s").PadRight(_shownLength);
            errors.Write("\r" + line);
            _shownLength = line.Length;
        }
    }

    public void Finish() => Write(errors, Times?.Lines() ?? "");

    private void Write(TextWriter stream, string text)
    {
        lock (_lock)
        {
            if (_shownLength > 0) errors.Write($"\r{new string(' ', _shownLength)}\r");
            _shownLength = 0;
            var safe = Spell(text).ToCharArray();
            foreach (ref var c in safe.AsSpan())
            {
                if (c != '\n' && char.IsControl(c)) c = ' ';
            }
            stream.Write(safe);
        }
    }
}
