using GridResilience.Host.Runs;
using GridResilience.Host.Settings;
using GridResilience.Host.Tracking;
using GridResilience.Matpower;
using GridResilience.Switching;

namespace GridResilience.Host.Tests.Support;

/// <summary>Gives the verdicts that a test sets, when it lets them, for rules that real grids meet only by luck.</summary>
internal sealed class ScriptedStudies : IStudies
{
    public static readonly Judgement Secure = new(true, "It passes.") { Complete = true, Switched = -10, Actuators = [1, 2] };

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
    private volatile TaskCompletionSource? _verdictHold;

    /// <summary>The verdict on a stored design, given its number in order of making.</summary>
    public Func<int, Judgement> Verdict { get; set; } = _ => Secure;

    public Func<Judgement> NewDesign { get; set; } = () => Secure;

    public int Designs => _designs;

    public int Verifications => _verifications;

    /// <summary>Makes designs hang, deaf to cancellation, until <see cref="Release"/>.</summary>
    public void Hold(string? grid = null) => (_heldGrid, _hold) = (grid, new());

    /// <summary>The same for verdicts.</summary>
    public void HoldVerdicts() => _verdictHold = new();

    public void Release()
    {
        _hold?.TrySetResult();
        _verdictHold?.TrySetResult();
    }

    /// <summary>The document of a design whose one link goes from the bus after its number to its first actuator.</summary>
    public static string Document(int number, GridSettings settings, Judgement verdict)
    {
        var buses = verdict.Actuators.IsEmpty ? Secure.Actuators : verdict.Actuators;
        double[][] local = [.. buses.Select(bus => new[] { bus, bus, 0.5 })];
        var (options, period) = (settings.Design, settings.Design.PeriodSeconds ?? 1);
        return ServiceJson.Write(new
        {
            number,
            options.Margin,
            options.Headroom,
            K1 = local,
            K2 = local.Append([buses[0], number + 1, 2]),
            Schedule = new { PeriodSeconds = period, DwellSeconds = new[] { 0.1 * period, 0.9 * period } },
        });
    }

    public Judgement Verify(StudyInput input, string document, CancellationToken cancellation)
    {
        var hold = _verdictHold;
        Interlocked.Increment(ref _verifications);
        hold?.Task.Wait(CancellationToken.None);
        return Verdict((int)JsonNode.Parse(document)!["number"]!);
    }

    public Draft Design(CaseFile snapshot, string? incumbent, GridSettings settings, CancellationToken cancellation)
    {
        var hold = (_heldGrid ?? snapshot.Name) == snapshot.Name ? _hold : null;
        var number = Interlocked.Increment(ref _designs);
        hold?.Task.Wait(CancellationToken.None);
        var verdict = NewDesign();
        return new(Document(number, settings, verdict), verdict);
    }
}
