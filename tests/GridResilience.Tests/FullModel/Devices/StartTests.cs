using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.Tests.FullModel.Devices;

/// <summary>Starts that are blocked, on a limit, or on a curve with level pieces. The bench's unit gives 0.6875 pu.</summary>
public class StartTests
{
    [Theory]
    [InlineData("WSIEG1 Pmax=0 Pmin=0 Iblock=3", "GENROU")]
    [InlineData("IEEEG1 Pmax=0.6875 Pmin=0.6875", "GENROU")]
    [InlineData("IEEEG1 Uo=0 Uc=0", "GENROU")]
    [InlineData("TGOV1 Vmax=0.5 Vmin=0.5 Dt=0", "GENROU")]
    [InlineData("SEXS Emax=2 Emin=2", "GENROU")]
    [InlineData("IEEEST Lsmax=0 Lsmin=0", "SEXS")]
    public void A_control_between_equal_bounds_gives_the_swing_of_a_unit_without_it(string blocked, string without)
    {
        static Complex Swing(string sample) => Hessenberg.ValuesOf(new LinearModel(Bench.Plant(sample).Intact).StateMatrix())
            .Where(Band.Holds).MinBy(Band.Damping);
        Assert.Equal(0, (Swing(without) - Swing(blocked)).Magnitude, 1e-7);
        Assert.True((Swing(without) - Swing(blocked.Split(' ')[0])).Magnitude > 1e-3);
        Assert.Contains("bounds are equal", Assert.Single(Bench.Plant(blocked).Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("TGOV1 Vmax=0.6875", "TGOV1")]
    [InlineData("TGOV1 Vmax=0.6", "TGOV1")]
    [InlineData("WSIEG1 Pmax=0 Iblock=2", "WSIEG1")]
    [InlineData("REECB1 Pmax=0.6875", "REECB1")]
    [InlineData("REGFMA1 Pmax=0.6875", "REGFMA1")]
    public void A_start_on_a_limit_is_warned_of(string sample, string model)
    {
        static bool IsOfGain(string warning) => warning.Contains("full gain", StringComparison.Ordinal);
        Assert.EndsWith($": {model} of unit 1 at bus 2.", Assert.Single(Bench.Plant(sample).Warnings, IsOfGain),
            StringComparison.Ordinal);
        Assert.DoesNotContain(Bench.Plant(model).Warnings, IsOfGain);
    }

    [Theory]
    [InlineData("Gv2=0.4 Pgv2=0.75 Gv3=0.5 Pgv3=0.91 Gv4=0.6 Pgv4=1", 0.4 * 0.6875 / 0.75)]
    [InlineData("Gv2=0.2 Pgv2=0 Gv3=0.4 Pgv3=0.75 Gv4=0.5 Pgv4=0.91", 0.2 + 0.2 * 0.6875 / 0.75)]
    [InlineData("Gv2=0.3 Pgv2=0.5 Gv3=0.6 Pgv3=0.5 Gv4=0.8 Pgv4=0.9", 0.6 + 0.2 * 0.1875 / 0.4)]
    [InlineData("Gv2=0.3 Pgv2=0.2 Gv3=0.6 Pgv3=0.4 Gv4=0.8 Pgv4=0.5 Pgv5=0.6 Pmax=2", 1 + 0.0875 / 0.5)]
    [InlineData("Gv2=0.3 Pgv2=0.2 Gv3=0.6 Pgv3=0.4 Gv4=0.8 Pgv4=0.6 Pgv5=0.6", 0.8)]
    public void A_valve_starts_where_its_curve_gives_the_flow(string curve, double position)
    {
        var plant = Bench.Plant($"WSIEG1 T1=0 {curve}");
        var (tape, values) = (plant.Units[Bench.Tested].Tape, plant.Intact.Configuration.Values[Bench.Tested]!);
        var valve = Array.FindIndex(tape.States, state => state is { Model: "WSIEG1", Limit: not null });
        Assert.Equal(position, values[tape.FirstState + valve], 1e-6);
        Assert.Equal(position == 0.8,
            plant.Warnings.Any(warning => warning.Contains("from 0.6 to 0.68", StringComparison.Ordinal)));
    }
}
