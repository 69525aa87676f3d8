using GridResilience.Benchmarks;

// Each benchmark takes the arguments after its name, and returns an exit code.
var benchmarks = new Dictionary<string, Func<string[], int>>
{
    ["andes"] = AndesBenchmark.Run,
    ["screen"] = ScreenBenchmark.Run,
    ["arpack"] = ArpackBenchmark.Run,
    ["snapshot"] = SnapshotBenchmark.Run,
    ["design"] = DesignBenchmark.Run,
    ["control"] = ControlBenchmark.Run,
    ["kernels"] = KernelBenchmarks.Run,
    ["service"] = ServiceBenchmark.Run,
    ["measure"] = MeasureBenchmark.Run,
    ["cluster"] = ClusterBenchmark.Run,
    ["parsing"] = ParsingBenchmark.Run,
};
if (args is [var name, .. var rest] && benchmarks.TryGetValue(name, out var run)) return run(rest);
Console.Error.WriteLine($"Name a benchmark: {string.Join(", ", benchmarks.Keys)}.");
return 2;
