using GridResilience.Host.Runs;
using GridResilience.Host.Scheduling;
using GridResilience.Host.Settings;
using GridResilience.Host.Tracking;
using GridResilience.Matpower;
using GridResilience.Switching;

namespace GridResilience.Host.Tests.Support;

/// <summary>Gives the verdicts that a test sets, when it lets them, for rules that real grids meet only by luck.</summary>
internal sealed class ScriptedStudies : IStudies
{
    public static readonly Judgement Secure = new(true, "It passes.") { Complete = true, Switched = -10 };

    public static readonly Judgement Insecure = new(false, "It fails after branch 7.")
    {
        Complete = true,
        Switched = -9,
        Worst = [new("branch 7", GainName.K2, 3.5, WithLosses: false, Violation: true)],
        WorstK1 = new("generator 2", GainName.K1, -0.25, WithLosses: false, Violation: true),
    };

    private int _designs;
    private int _verifications;
    private volatile TaskCompletionSource? _hold;
    private volatile string? _heldGrid;

    /// <summary>The verdict on a stored design, given its number in order of making.</summary>
    public Func<int, Judgement> Verdict { get; set; } = _ => Secure;

    public Func<Judgement> NewDesign { get; set; } = () => Secure;

    public int Designs => _designs;

    public int Verifications => _verifications;

    /// <summary>Makes designs hang, deaf to cancellation, until <see cref="Release"/>.</summary>
    public void Hold(string? grid = null) => (_heldGrid, _hold) = (grid, new());

    public void Release() => _hold?.TrySetResult();

    public Judgement Verify(CaseFile snapshot, string document, CancellationToken cancellation)
    {
        Interlocked.Increment(ref _verifications);
        return Verdict((int)JsonNode.Parse(document)!["number"]!);
    }

    public Draft Design(CaseFile snapshot, GridSettings settings, CancellationToken cancellation)
    {
        var hold = (_heldGrid ?? snapshot.Name) == snapshot.Name ? _hold : null;
        var number = Interlocked.Increment(ref _designs);
        hold?.Task.Wait(CancellationToken.None);
        var options = settings.Design;
        var document = new JsonObject { ["number"] = number, ["margin"] = options.Margin, ["headroom"] = options.Headroom };
        var period = options.PeriodSeconds ?? 1;
        return new(document.ToJsonString(), new Cycle(period, [0.1 * period, 0.9 * period]), NewDesign());
    }
}
