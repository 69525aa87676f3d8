using System.Runtime.InteropServices;
using GridResilience.Cli;

using var stop = new CancellationTokenSource();

// The first signal lets the work wind down. A second one ends the process at once.
void OnSignal(PosixSignalContext signal)
{
    signal.Cancel = !stop.IsCancellationRequested;
    stop.Cancel();
}
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
using var output = Terminal.Utf8(Console.OpenStandardOutput());
using var errors = Terminal.Utf8(Console.OpenStandardError());
return App.Run(args, new Terminal(output, errors, showsProgress: !Console.IsErrorRedirected, stop.Token));

/// <summary>Declared, because the web framework would otherwise generate it as public.</summary>
internal static partial class Program;
