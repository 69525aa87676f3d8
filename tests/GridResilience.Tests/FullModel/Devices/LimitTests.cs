using System.Numerics;
using GridResilience.FullModel.Devices;

namespace GridResilience.Tests.FullModel.Devices;

/// <summary>Each limit, driven into both of its bounds. The outputs there are worked out from the diagrams.</summary>
public class LimitTests
{
    private const double V = Rig.Voltage, Ifd = Rig.Field;

    // With no saturation a DC exciter settles at VR/Ke.
    private const string Linear = " Se1=0 Se2=0";

    private static readonly double Compound = Bridge(5.5, 12, 0.6, 0.07), Plain = Bridge(5.5, 0, 0.6, 0);

    public static TheoryData<string, double, double> Exciters => new()
    {
        { "SEXS", 5, -3 },
        { "SCRX", 5 * V, -3 * V },
        { "SCRX Cswitch=1 Te=0", 5, -3 },
        { "EXDC2" + Linear, 6 * V / 0.9, -4 * V / 0.9 },
        { "IEEEX1" + Linear, 6 / 0.9, -4 / 0.9 },
        { "ESDC1A" + Linear, 6 / 0.9, 0 },
        { "ESDC2A" + Linear, 6 * V / 0.9, 0 },
        { "ESDC1A Vrmax=0", 4, 0 },
        { "EXDC1" + Linear, 6 / 0.9, -5 / 0.9 },
        { "DC4B" + Linear, 7 * V / 0.9, 0.2 },
        { "IEEET1" + Linear, 6 / 0.9, -4 / 0.9 },
        { "IEEET2" + Linear, 6 / 0.9, -4 / 0.9 },
        { "EXST1 Tb=0", 6 * V - 0.1 * Ifd, -4 * V - 0.1 * Ifd },
        { "EXST1 Vimax=0.04 Vimin=-0.02", 90 * 0.04, 90 * -0.02 },
        { "ESST1A Tb=0", 6 * V - 0.1 * Ifd, -4 * V },
        { "ESST1A Tb=0 Vamax=5 Vamin=-2 Ilr=2", 5 - 3 * (Ifd - 2), -2 - 3 * (Ifd - 2) },
        { "ESST1A Vimax=0.04 Vimin=-0.02", 90 * 0.04, 90 * -0.02 },
        { "ESST3A Tb=0", Compound, -0.8 * Compound },
        { "ESST3A Tb=0 Vbmax=4", 4, -0.8 * 4 },
        { "ESST3A Tb=0 Vrmax=3 Vrmin=-1", 3 / (0.9 + 1 / (7 * Compound)), -1 / (0.9 + 1 / (7 * Compound)) },
        { "ESST4B", 0.95 * Compound, -0.7 * Compound },
        { "ESST4B Vrmax=0.4 Vrmin=-0.2", 0.4 / 0.12, -0.2 / 0.12 },
        { "EXAC1" + Linear, Alternator(9), 0 },
        { "ESAC1A" + Linear, Alternator(9), 0 },
        { "ESAC1A Vamax=6 Vamin=2" + Linear, Alternator(6), Alternator(2) },
        { "EXAC2 Vrmax=6 Vrmin=2" + Linear, Alternator(6), Alternator(2) },
        { "EXAC2" + Linear, Alternator(8 * 3 * 10 / (1 + 8 * 3.0)), 0 },
        { "EXAC2 Vamax=5 Vamin=2" + Linear, Alternator(8 * 5 / (1 + 8 * 0.8)), Alternator(8 * 2 / (1 + 8 * 0.8)) },
        { "ESAC6A Ta=1.3" + Linear, Alternator(9 * V), 0 },
        { "ESAC6A Ta=1.3 Vamax=6 Vamin=2" + Linear, Alternator((6 + 0.5 * 3) / 1.5), Alternator(2) },
        { "ESAC6A Ta=1.3 Vamax=6 Vamin=2 Vhmax=0.4" + Linear, Alternator(6 - 0.4), Alternator(2) },
        { "EXPIC1 Te=0", 0.95 * Plain, -0.7 * Plain },
        { "EXPIC1 Te=0 Vr1=0.6 Vr2=0.1", 0.6 * Plain, 0.1 * Plain },
        { "EXPIC1 Efdmax=4 Efdmin=1" + Linear, 4 / 0.9, 1 / 0.9 },
    };

    // The speed is 0.06 under and then over its rest, so that a turbine's damping shows.
    public static TheoryData<string, double, double> Governors => new()
    {
        { "TGOV1", 1 + 0.3 * 0.06, 0.2 - 0.3 * 0.06 },
        { "IEEEG1", 1, 0.2 },
        { "WSIEG1", 1.025, 0.4 / 3 },
        { "WSIEG1 Pmax=0 Iblock=2", Rig.Power, 0.4 / 3 },
        { "DEGOV", 1.1, 0 },
        { "DEGOV1 Droop=0.01", 1.1, 0 },
        { "IEESGO", 1, 0.2 },
        { "GAST", 1 + 0.3 * 0.06, 0.2 - 0.3 * 0.06 },
        { "GAST At=0.85", 0.85 + 0.3 * 0.06, 0.2 - 0.3 * 0.06 },
        { "HYGOV", 1.15 * (0.95 - 0.07) + 0.4 * 0.95 * 0.06, 1.15 * (0.2 - 0.07) - 0.4 * 0.2 * 0.06 },
        { "GGOV1", Turbine(0.95 * 0.94, -0.06), Turbine(0.25 * 1.06, 0.06) },
        { "GGOV1 Kigov=0 Rselect=0 Kpgov=12", Turbine(0.95 * 0.94, -0.06), Turbine(0.25 * 1.06, 0.06) },
        { "GGOV1 Ldref=0.9", Turbine(0.9 / 1.4 + 0.18, -0.06), Turbine(0.25 * 1.06, 0.06) },
    };

    public static TheoryData<string, Knob, double, double> Stabilisers => new()
    {
        { "IEEEST", Knob.Speed, 0.08, -0.06 },
        { "ST2CUT", Knob.Speed, 0.08, -0.06 },
        { "STAB1", Knob.Speed, 0.07, -0.07 },
        { "STAB2A K4=5", Knob.Power, -0.05, 0.05 },
        { "PSS2A", Knob.Speed, 0.08, -0.06 },
        { "PSS2B Ks1=30", Knob.Speed, 0.08, -0.06 },
        { "PSS2C Ks1=30", Knob.Speed, 0.08, -0.06 },
    };

    [Theory]
    [MemberData(nameof(Exciters))]
    public void An_exciter_holds_its_ceiling_and_floor_and_lets_go(string sample, double ceiling, double floor) =>
        HoldsAndLetsGo(new Rig(sample), Knob.Reference, 0.3, ceiling, floor);

    [Theory]
    [MemberData(nameof(Governors))]
    public void A_governor_holds_its_most_and_least_power_and_lets_go(string sample, double most, double least) =>
        HoldsAndLetsGo(new Rig(sample), Knob.Speed, -0.06, most, least);

    [Theory]
    [MemberData(nameof(Stabilisers))]
    public void A_stabiliser_holds_its_bounds_and_washes_out(string sample, Knob knob, double onRise, double onFall)
    {
        var rig = new Rig(sample);
        Assert.Equal(onRise, rig.After(knob, 0.04, 0.4), 1e-9);
        Assert.Equal(0, rig.After(knob, 0.04, 150), 1e-5);
        Assert.Equal(onFall, rig.After(knob, 0, 0.4), 1e-9);
    }

    [Fact]
    public void Every_controller_is_among_these() => Assert.Equal(
        ModelCatalogue.Names
            .Where(name => ModelCatalogue.Create(Bench.Record(name)) is IExciter or IGovernor or IStabiliser).Order(),
        Exciters.Concat(Governors).Select(row => row.Data.Item1).Concat(Stabilisers.Select(row => row.Data.Item1))
            .Select(sample => sample.Split(' ')[0]).Distinct().Order());

    // The turbines are made instant, so that the power shows the valve's own speed.
    [Theory]
    [InlineData("IEEEG1 T4=0 T5=0 T6=0 T7=0 Uo=0.03", 0.03)]
    [InlineData("HYGOV Tg=0 Tw=0.001 Dturb=0 Velm=0.004", 1.15 * 0.004)]
    [InlineData("GGOV1 Flag=0 Trate=0 Tb=0 Tact=0.05 Ropen=0.02", 1.4 * 0.02)]
    [InlineData("GGOV1 Flag=0 Trate=0 Tb=0 Tact=0.05 Ka=1", 1.4 * 1 * 0.02)]
    public void A_valve_opens_no_faster_than_its_limit(string sample, double powerPerSecond)
    {
        var rig = new Rig(sample);
        var before = rig.After(Knob.Speed, -0.03, 1.5);
        Assert.Equal(powerPerSecond, rig.After(Knob.Speed, -0.03, 1) - before, 0.01 * powerPerSecond);
    }

    [Theory]
    [InlineData("IEEEST", 1.2 - V, 0.8 - V)]
    [InlineData("ST2CUT", 0.2, -0.2)]
    public void A_stabiliser_is_cut_off_outside_its_voltages(string sample, double rise, double fall)
    {
        var rig = new Rig(sample);
        rig.After(Knob.Speed, 0.04, 0.3);
        double[] moves = [rise - 0.01, rise + 0.01, fall + 0.01, fall - 0.01];
        Assert.Equal([0.08, 0, 0.08, 0], moves.Select(move => Math.Round(rig.After(Knob.Voltage, move, 0.025), 9)));
    }

    // It comes on at 0.3 and goes off at 0.25, from a power of 0.7.
    [Fact]
    public void Pss2c_follows_the_power_with_hysteresis()
    {
        var rig = new Rig("PSS2C Ks1=300 Ks2=0 Tw1=1000 Tw2=1000");
        rig.After(Knob.Speed, 0.04, 0.3);
        double[] powers = [0.27, 0.24, 0.27, 0.31];
        Assert.Equal([0.08, 0, 0, 0.08], powers.Select(power => Math.Round(rig.After(Knob.Power, power - Rig.Power, 0.3), 6)));
    }

    [Theory]
    [InlineData("SCRX", 8 * 0.1)]
    [InlineData("SCRX RcOverRfd=0", Ifd)]
    public void A_negative_field_current_flows_through_the_resistor_if_there_is_one(string sample, double field) =>
        Assert.Equal(field, new Rig(sample).After(Knob.FieldCurrent, -Ifd - 0.1, 0.1), 1e-9);

    private static void HoldsAndLetsGo(Rig rig, Knob knob, double push, double first, double second)
    {
        Assert.Equal(first, rig.After(knob, push, 90), 1e-3);
        // A state that had wound up for 90 s would keep the output where it is.
        Assert.True(rig.After(knob, -push, 4) < first - 0.05);
        Assert.Equal(second, rig.After(knob, -push, 90), 1e-3);
        Assert.True(rig.After(knob, push, 4) > second + 0.02);
    }

    private static double Rectified(double source, double kc) => source * (kc * Ifd / source) switch
    {
        <= 0.433 and var load => 1 - 0.577 * load,
        < 0.75 and var load => Math.Sqrt(0.75 - load * load),
        var load => 1.732 * (1 - load),
    };

    private static double Alternator(double fieldCurrent) => Rectified((fieldCurrent - 0.4 * Ifd) / 0.9, 0.18);

    private static double Bridge(double kp, double degrees, double ki, double xl)
    {
        var potential = Complex.FromPolarCoordinates(kp, degrees * Math.PI / 180);
        return Rectified((potential * V + Complex.ImaginaryOne * (ki + potential * xl) * Rig.Current).Magnitude, 0.15);
    }

    private static double Turbine(double fuel, double speed) => 140 / Rig.BaseMva * (1.4 * (fuel - 0.18) - 0.3 * speed);
}
