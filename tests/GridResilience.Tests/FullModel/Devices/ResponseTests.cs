using System.Numerics;
using System.Text.Json;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.Tests.FullModel.Devices;

/// <summary>
/// The models and options that no trace checks, against ANDES's eigenvalues or their diagrams' transfer functions.
/// </summary>
public class ResponseTests
{
    private const string Linear = " Se1=0 Se2=0";

    // From ANDES 1.10 on the bench, with the turbine's power divided by the speed. Zero is left out, and one of each pair.
    // The changes to a sample keep clear of what ANDES leaves out: Tr in four exciters, and the start of an EXAC2 whose Kl is not
    // its Kh. It reads IEESGO's K1 and a compound source's Ki and Xl on the grid's base, and was given them so. Its Jacobian
    // lacks that source's slope, so ESST3A and ESST4B are from finite differences of its equations.
    private static readonly Dictionary<string, double[][]> Andes =
        JsonSerializer.Deserialize<Dictionary<string, double[][]>>(File.ReadAllText(Bench.PathOf("andes-modes.json")))!;

    public static TheoryData<string> InAndes => [.. Andes.Keys];

    [Theory]
    [MemberData(nameof(InAndes))]
    public void Every_eigenvalue_is_that_of_ANDES(string model)
    {
        var values = Hessenberg.ValuesOf(new LinearModel(Bench.Plant(model).Intact).StateMatrix())
            .Where(value => value.Imaginary >= 0 && value.Magnitude > 1e-5).OrderBy(value => value.Magnitude).ToArray();
        Assert.Equal(Andes[model].Select(pair => new Complex(pair[0], pair[1])), values,
            (expected, found) => (expected - found).Magnitude < 2e-4 * expected.Magnitude);
    }

    [Fact]
    public void Scrx_is_a_lead_lag_and_a_lag_times_its_supply()
    {
        static Complex Forward(Complex s) => 70 * (1 + 0.25 * 9 * s) / ((1 + 9 * s) * (1 + 0.06 * s));
        Follows("SCRX", Knob.Voltage, s => Rig.Field / Rig.Voltage - Rig.Voltage * Forward(s));
        Follows("SCRX Cswitch=1", Knob.Stabiliser, Forward);
    }

    [Fact]
    public void Ieeet2_feeds_back_the_regulator() => Follows("IEEET2" + Linear, Knob.Voltage, s =>
        -1 / (1 + 0.03 * s) / ((1 + 0.07 * s) / 120 + 0.04 * s / ((1 + 1.1 * s) * (1 + 0.45 * s))) / (0.9 + 0.55 * s));

    [Fact]
    public void A_Ke_of_0_rests_the_regulator_at_a_tenth_of_its_ceiling() =>
        Follows("IEEET1 Ke=0 Kf=0 Vrmax=6" + Linear, Knob.Reference, s => 45 / (1 + 0.07 * s) / (0.6 / Rig.Field + 0.55 * s));

    [Fact]
    public void Exdc1_is_the_DC_exciter_of_1981() => Follows("EXDC1" + Linear, Knob.Reference, s =>
        1 / ((1 + 0.9 * s) * (1 + 0.07 * s) * (0.9 + 0.55 * s) / (45 * (1 + 0.6 * s)) + 0.06 * s / (1 + 1.1 * s)));

    [Fact]
    public void Dc4b_is_a_PID_times_the_terminal_voltage() => Follows("DC4B" + Linear, Knob.Reference, s =>
        1 / ((1 + 0.04 * s) * (0.9 + 0.6 * s) / (1.2 * Rig.Voltage * (40 + 15 / s + 8 * s / (1 + 0.03 * s)))
            + 0.01 * s / (1 + 1.1 * s)));

    [Fact]
    public void The_diesel_governors_integrate_the_speed_and_droop_on_the_throttle_or_the_power()
    {
        static Complex Throttle(Complex s) =>
            (1 + 0.2 * s) / (1 + 0.02 * s + 0.0006 * s * s) * 8 * (1 + 0.9 * s) / (s * (1 + 0.05 * s) * (1 + 0.08 * s));
        Follows("DEGOV Td=0.002", Knob.Speed, s => -Throttle(s) * Complex.Exp(-0.002 * s));
        Follows("DEGOV1 Td=0", Knob.Speed, s => -Throttle(s) / (1 + 0.05 * Throttle(s)));
        Follows("DEGOV1 Td=0 Control=1", Knob.Power, s => -Throttle(s) * 0.05 / (1 + 0.2 * s));
    }

    // The power of 0.7 lies on the curve between the flows 0.4 and 0.75, which the valve spans in 0.3.
    [Fact]
    public void Wsieg1_has_the_slope_of_its_curve_in_its_gain() => Follows("WSIEG1", Knob.Speed, s =>
        -18 * (1 + 0.05 * s) / ((1 + 0.2 * s) * (1 + 0.15 * s)) * (0.35 / 0.3) / (1 + 0.25 * s)
        * (0.3 + (0.3 + 0.4 / (1 + 0.4 * s)) / (1 + 7 * s)));

    [Fact]
    public void Esac6a_feeds_back_its_field_current_above_the_limit_alone()
    {
        static Complex Regulator(Complex s) => 160 * (1 + 1.3 * s) * (1 + 0.6 * s) / ((1 + 9 * s) * (1 + 0.15 * s));
        Follows("ESAC6A Vfelim=9" + Linear, Knob.Voltage, s => -Regulator(s) / (1 + 0.03 * s) / (0.9 + 0.7 * s));
        Follows("ESAC6A Vfelim=9" + Linear, Knob.FieldCurrent, s => -0.4 / (0.9 + 0.7 * s) - 0.18 / Math.Sqrt(3));
        Follows("ESAC6A" + Linear, Knob.Reference, s =>
            Regulator(s) / (0.7 * s + 0.9 * (1 + 0.5 * (1 + 0.03 * s) / (1 + 0.09 * s))));
    }

    [Fact]
    public void Expic1_is_a_PI_with_feedback_on_its_source()
    {
        static Complex Regulator(Complex s) => 1 / (s * (1 + 0.05 * s) * (1 + 0.12 * s) / (1.5 * (1 + 2.5 * s) * (1 + 0.3 * s))
            + 0.05 * s / ((1 + 0.8 * s) * (1 + 0.06 * s)));
        var source = (5.5 * Rig.Voltage + new Complex(0, 0.6) * Rig.Current).Magnitude - 0.15 * Rig.Field / Math.Sqrt(3);
        Follows("EXPIC1" + Linear, Knob.Reference, s => Regulator(s) * source / (0.9 + 0.2 * s));
        Follows("EXPIC1 Kp=0 Ki=0 Te=0 Vr1=5 Vrmax=5", Knob.Voltage, s => -Regulator(s) / (1 + 0.03 * s));
    }

    [Theory]
    [InlineData("ESST1A Vos=1", true)]
    [InlineData("ESST1A Vos=2", false)]
    public void Esst1a_takes_its_stabiliser_before_or_after_the_regulator(string sample, bool before)
    {
        static Complex Regulator(Complex s) =>
            90 * (1 + 1.2 * s) * (1 + 0.5 * s) / ((1 + 6 * s) * (1 + 0.4 * s) * (1 + 0.04 * s));
        Follows(sample, Knob.Stabiliser, s => (before ? Regulator(s) : 1) / (1 + Regulator(s) * 0.01 * s / (1 + 0.9 * s)));
    }

    [Fact]
    public void Ggov1_is_a_PID_with_each_kind_of_droop()
    {
        const double Rating = 140 / Rig.BaseMva, Valve = Rig.Power / Rating / 1.4 + 0.18;
        static Complex Pi(Complex s) => 7 + 1.5 / s;
        static Complex Turbine(Complex s) => Rating * 1.4 * (1 + 0.05 * s) / (1 + 0.2 * s);
        static Complex FromSpeed(Complex s, Complex request) => Turbine(s) * (request / (1 + 0.35 * s) + Valve) - Rating * 0.3;
        Follows("GGOV1", Knob.Speed, s => FromSpeed(s, -Pi(s) * (1 + 0.8 / 7 * s / (1 + 0.7 * s))));
        Follows("GGOV1 Kdgov=0 Rselect=-1", Knob.Speed, s => FromSpeed(s, -1 / (1 / Pi(s) + 0.045 / (1 + 0.35 * s))));
        Follows("GGOV1 Kdgov=0 Rselect=-2", Knob.Speed, s => FromSpeed(s, -1 / (1 / Pi(s) + 0.045)));
        Follows("GGOV1 Kdgov=0", Knob.Power, s =>
            -(0.045 + 0.004 / s) / (Rating * (1 + 0.9 * s)) * Pi(s) / (1 + 0.35 * s) * Turbine(s));
    }

    [Fact]
    public void Stab2a_is_three_washouts_of_the_power_turned_over() => Follows("STAB2A", Knob.Power, s =>
        -Complex.Pow(1.1 * 3.5 * s / (1 + 3.5 * s), 3) * (0.9 / (1 + 1.8 * s) + 0.15) * Complex.Pow(0.95 / (1 + 0.02 * s), 2));

    [Fact]
    public void Pss2b_repeats_its_ramp_tracking_filter() => Follows("PSS2B", Knob.Power, s =>
        7.5 * s / (1 + 7.5 * s) * (9 * s / (1 + 9 * s)) * 0.71 / (1 + 6 * s)
        * (Complex.Pow((1 + 0.2 * s) / Complex.Pow(1 + 0.1 * s, 2), 2) - 1)
        * 6 * (1 + 0.25 * s) * (1 + 0.2 * s) * (1 + 0.1 * s) / ((1 + 0.04 * s) * (1 + 0.05 * s) * (1 + 0.08 * s)));

    [Theory]
    [InlineData("Code=1", Knob.Speed, 1, 0.0004, 0.0002)]
    [InlineData("Code=3 A4=0", Knob.Power, 1, 0.0004, 0)]
    [InlineData("Code=4 A2=0", Knob.Power, -1, 0, 0.0002)]
    [InlineData("Code=5 A2=0 A4=0", Knob.Voltage, 1, 0, 0)]
    public void Ieeest_filters_the_signal_of_its_code(string changes, Knob knob, double sign, double a2, double a4) =>
        Follows("IEEEST " + changes, knob, s =>
            sign * (1 + 0.01 * s + 0.0003 * s * s) / ((1 + 0.03 * s + a2 * s * s) * (1 + 0.02 * s + a4 * s * s))
            * (1 + 0.25 * s) * (1 + 0.2 * s) / ((1 + 0.04 * s) * (1 + 0.05 * s)) * 5 * 6 * s / (1 + 7 * s));

    private static void Follows(string sample, Knob knob, Func<Complex, Complex> transfer)
    {
        var rig = new Rig(sample);
        foreach (var omega in (double[])[0.1, 1, 6, 30])
        {
            var (expected, found) = (transfer(new Complex(0, omega)), rig.Response(knob, omega));
            Assert.True((found - expected).Magnitude < 1e-4 * expected.Magnitude,
                $"{sample} at {omega} rad/s: {found}, not {expected}");
        }
    }
}
