using GridResilience.FullModel;
using GridResilience.FullModel.Attacks;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Matpower;
using GridResilience.Studies;

namespace GridResilience.Tests.FullModel.Attacks;

public sealed class LinearAttackTests
{
    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    // From SciPy's eigenvalues and exponentials of ANDES 1.10's linear model, at the worse of the latencies 0 and 0.1 s.
    [Theory]
    [InlineData(AttackKind.Cut, 0.05958, 0.07457, 0.05220)]
    [InlineData(AttackKind.Invert, 0.01920, 0.05187, -0.01226)]
    public void Cut_and_inverted_links_leave_what_another_program_finds(AttackKind kind, double held, double one, double both)
    {
        var attacks = OnKundur(GivenDesigns.ForKundur(), kind).Attacks;

        Assert.All(attacks, attack => Assert.Equal(held, attack.Static.Damping!.Value, 5e-4));
        Assert.Equal(one, attacks[0].Switched.Damping!.Value, 5e-4);
        Assert.Equal(both, attacks[1].Switched.Damping!.Value, 5e-4);
        Assert.Equal([(7, 4)], attacks[0].Switched.Links.ToArray());
        Assert.Equal(both < 0, attacks[1].Switched.IsUnstable);
        Assert.All(attacks, attack => Assert.True(attack.Switched.IsExhaustive));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void With_a_true_delay_it_settles_just_under_the_figure_and_grows_just_over_it(bool switches)
    {
        var text = GivenDesigns.ForKundur(held: "[7, 4, -1260], [7, 7, 739]");
        var (result, design) = (OnKundur(text, AttackKind.Delay), GivenDesigns.Read(text));
        var (seconds, links) = (switches ? result.Attacks[1].Switched : result.Attacks[1].Static).Destabilising!.Value;
        var attacked = switches ? design : design.Holding(design.Static);

        Assert.InRange(LateGrowth(result.Plant, attacked, links, seconds - 0.01), 0.05, 0.95);
        Assert.InRange(LateGrowth(result.Plant, attacked, links, seconds + 0.01), 1.05, 20);
    }

    [Theory]
    [InlineData(AttackKind.Cut, 1, true)]
    [InlineData(AttackKind.Cut, 2, false)]
    [InlineData(AttackKind.Invert, 3, true)]
    [InlineData(AttackKind.Invert, 4, false)]
    [InlineData(AttackKind.Invert, 5, false)]
    [InlineData(AttackKind.Delay, 6, false)]
    [InlineData(AttackKind.Cut, 7, false)]
    [InlineData(AttackKind.Invert, 8, false)]
    [InlineData(AttackKind.Invert, 9, true)]
    [InlineData(AttackKind.Cut, 10, true)]
    public void A_search_that_is_not_exhaustive_finds_the_exhaustive_answer(AttackKind kind, int seed, bool switches)
    {
        var (quick, whole) = BothSearches(kind, seed, switches, localGain: 900, mostLinkGain: 275);

        Assert.Equal(kind == AttackKind.Delay ? 4 + 6 + 4 : 8 + 28 + 56, whole.Tried.Length);
        Assert.All(Enumerable.Range(1, 3), budget =>
        {
            Assert.True(whole.Worst(budget).IsExhaustive && (budget == 1 || !quick.Worst(budget).IsExhaustive));
            Assert.Equal(whole.Worst(budget).Damping, quick.Worst(budget).Damping);
            Assert.Equal(whole.Worst(budget).Links.ToArray(), quick.Worst(budget).Links.ToArray());
        });
    }

    // With no local gain, these links can make the slow common mode run away. The least ratio in the band then belongs to
    // whichever
    // set leaves that mode just above 0.1 Hz, and a short search may name another.
    [Theory]
    [InlineData(AttackKind.Cut, 2)]
    [InlineData(AttackKind.Invert, 4)]
    [InlineData(AttackKind.Invert, 5)]
    [InlineData(AttackKind.Invert, 8)]
    public void Where_a_slow_mode_can_run_away_a_short_search_sees_that_too(AttackKind kind, int seed)
    {
        var (quick, whole) = BothSearches(kind, seed, switches: false, localGain: 0, mostLinkGain: 490);

        Assert.True(whole.Worst(3).IsUnstable);
        Assert.All(Enumerable.Range(1, 3), budget =>
            Assert.Equal(whole.Worst(budget).IsUnstable, quick.Worst(budget).IsUnstable));
    }

    [Fact]
    public void The_first_order_guess_is_the_derivative()
    {
        var design = GivenDesigns.Read(GivenDesigns.OneActuator);
        var loop = LoopOf(new PlantModel(CaseReader.Read("two-area").Grid, GridDynamics.Typical), design.Holding(design.Blend));

        var change = loop.Delayed([0], 0.002).Weakest.Damping - loop.Delayed([], 0).Weakest.Damping;
        var guess = loop.Guess([0], mode => System.Numerics.Complex.Exp(-0.002 * mode)).Left - loop.Guess([], _ => 1).Left;
        Assert.InRange(guess / change, 0.95, 1.05);
    }

    /// <summary>Each link has the sign that damps the swing of buses 1 and 2 against 3 and 4, and a random size.</summary>
    private static (Campaign Quick, Campaign Whole) BothSearches(
        AttackKind kind, int seed, bool switches, int localGain, int mostLinkGain)
    {
        var random = new Random(seed);
        string Gain(params int[] sensors) => $"[6, 6, {localGain}], [10, 10, {localGain}], " + string.Join(", ",
            from actuator in (int[])[6, 10]
            from sensor in sensors
            select $"[{actuator}, {sensor}, {(sensor < 3 == actuator < 8 ? 1 : -1) * random.Next(50, mostLinkGain)}]");
        var design = GivenDesigns.Read(
            GivenDesigns.Text([6, 10], Gain(1, 3), Gain(2, 4), kind == AttackKind.Delay ? Gain(1, 4) : Gain(1, 2, 3, 4)));
        var plant = new PlantModel(CaseReader.Read("two-area").Grid, GridDynamics.Typical);
        var loop = LoopOf(plant, switches ? design : design.Holding(design.Static));
        Campaign Search(double effort) =>
            new Attacker("intact", loop, () => null!, new AttackOptions { Budget = 3, Effort = effort }, Cancellation)
                .Run(kind, 1);
        return (Search(0), Search(1e30));
    }

    private static TamperedLoop LoopOf(PlantModel plant, DampingDesign design) =>
        new(Plants.Channel(new ModeFinder(plant, 0.05, new Job(null, Cancellation)), design, plant.Intact), design);

    private static AttackResult OnKundur(string design, AttackKind kind)
    {
        var (caseFile, dynamics) = GivenDesigns.Kundur();
        return AttackStudy.Run(caseFile.Grid, dynamics, GivenDesigns.Read(design), new() { Kind = kind, Budget = 2 }, null,
            Cancellation);
    }

    /// <summary>
    /// After a small step, the range of the speed between two areas from 80 to 100 s, over that from 30 to 50 s.
    /// </summary>
    private static double LateGrowth(PlantModel plant, DampingDesign design, IEnumerable<(long, long)> links, double addedSeconds)
    {
        var simulator = new Simulator(plant.Intact, WideAreaControl.DevicesOf(plant, design.Scheme));
        var control = new WideAreaControl(simulator, design.Scheme)
        {
            Tampered = (link, seconds, sent) =>
                sent(seconds - 0.1 - (links.Contains((link.Actuator, link.Sensor)) ? addedSeconds : 0)),
        };
        var run = new Transient(simulator,
            [new PlantEvent.ReferenceStep(0.1, 0, 0.005)], Accuracy.Fine with { Tolerance = 1e-9 }, control);
        double[] speeds = [.. Enumerable.Range(1, 2000).Select(k =>
        {
            run.AdvanceTo(0.05 * k);
            run.Refresh();
            return run.Read(0, UnitProbe.Speed) - run.Read(3, UnitProbe.Speed);
        })];
        return (speeds[1600..].Max() - speeds[1600..].Min()) / (speeds[600..1000].Max() - speeds[600..1000].Min());
    }
}
