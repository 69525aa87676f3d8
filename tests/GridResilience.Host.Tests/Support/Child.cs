using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace GridResilience.Host.Tests.Support;

/// <summary>A program built beside the tests, run as a process of its own.</summary>
internal sealed partial class Child : IDisposable
{
    private readonly Process _process;

    public Child(string program, params string[] arguments) : this(program, arguments, "")
    {
    }

    public Child(string program, string[] arguments, string workingDirectory, params (string Name, string Value)[] variables)
    {
        var start = new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, program + ".dll"), .. arguments])
        {
            WorkingDirectory = workingDirectory,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            // In this environment a host checks that every registered service can be built.
            Environment = { ["DOTNET_ENVIRONMENT"] = "Development" },
        };
        foreach (var (name, value) in variables) start.Environment[name] = value;
        _process = Process.Start(start)!;
        _process.OutputDataReceived += (_, line) => { if (line.Data is { } text) Output.Enqueue(text); };
        _process.ErrorDataReceived += (_, line) => { if (line.Data is { } text) Errors.Enqueue(text); };
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public ConcurrentQueue<string> Output { get; } = [];

    public ConcurrentQueue<string> Errors { get; } = [];

    public static Child Serve(string folder, params string[] more) =>
        new("gridres", ["serve", "--data", folder, "--urls", "http://127.0.0.1:0", .. more]);

    /// <summary>The sample controller of one of north's actuators.</summary>
    public static Child Controller(string url, long bus, params (string Name, string Value)[] variables) =>
        new("Controller", [url, Api.Grid, Invariant($"{bus}")], "", variables);

    /// <summary>Waits for a line with this text, on either stream.</summary>
    public Task Says(string text) => Wait.Until(() => Output.Concat(Errors).Any(line => line.Contains(text)), text);

    /// <summary>A client of the server, once its log names its port.</summary>
    public async Task<HttpClient> Connect(SocketsHttpHandler? handler = null)
    {
        Match Address() => Listening().Match(string.Concat(Errors));
        await Wait.Until(() => Address().Success || _process.HasExited);
        Assert.True(Address().Success, string.Join('\n', Errors));
        return new HttpClient(handler ?? new() { UseProxy = false }) { BaseAddress = new Uri(Address().Groups[1].Value) };
    }

    public async Task<int> Exit()
    {
        await _process.WaitForExitAsync().WaitAsync(Wait.Limit);
        return _process.ExitCode;
    }

    public static void Signal(Process process, string name)
    {
        using var shell = Process.Start("sh", ["-c", Invariant($"kill -{name} {process.Id}")]);
        shell.WaitForExit();
    }

    public void Terminate() => Signal(_process, "TERM");

    /// <summary>SIGKILL, or its like on Windows.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }

    [GeneratedRegex(@"listening on: (https?://127\.0\.0\.1:\d+)")]
    private static partial Regex Listening();
}
