using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Devices;

/// <summary>A signal in a tape: Scale·values[Slot] + Offset.</summary>
internal readonly record struct Term(int Slot, double Scale, double Offset)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double In(double[] values) => Scale * values[Slot] + Offset;
}

internal readonly record struct Instruction(Operation Operation, Term A, Term B);

/// <summary>A limit in a tape. Floor and Ceiling are its bounds, moved out by the values in the slots Below and Beyond.</summary>
internal sealed record TapeLimit(string Model, Term Value, Term Floor, Term Ceiling, int Below, int Beyond);

/// <summary>x′ = Rate, or 0 = Rate if it is algebraic. In equilibrium 0 = InitialCondition, which is usually the rate.</summary>
internal sealed record TapeState(
    string Model, Term Rate, Term InitialCondition, bool IsAlgebraic, bool IsAngle, TapeLimit? Limit);

/// <summary>
/// A compiled diagram. A device's values are one array: its buses' voltages, its states, its setpoints, its inputs, and then the
/// result of each instruction. Derivatives are with respect to the first three kinds, by the forward chain rule.
/// </summary>
internal sealed unsafe class Tape
{
    /// <summary>A tape becomes machine code after this many runs, which cost about as much as making the code.</summary>
    public const int InterpretedRuns = 1000;

    private int _runs;
    private TapeCode? _code;

    /// <summary>The numbers of the buses whose voltage it reads. It feeds the first.</summary>
    public required long[] Buses { get; init; }

    public required TapeState[] States { get; init; }

    /// <summary>What must be 0 in equilibrium besides the rates, one for each setpoint that is not free.</summary>
    public required Term[] InitialConditions { get; init; }

    public required TapeLimit[] Limits { get; init; }

    /// <summary>The rows of the branches that it measures, each with the slot that is to be 1 while the branch is open.</summary>
    public required (int Row, int IsOpen)[] Branches { get; init; }

    public required Instruction[] Instructions { get; init; }

    /// <summary>The real and imaginary current into the bus, on the device's own base.</summary>
    public required Term[] Current { get; init; }

    /// <summary>Signals that can be read, or set if they are variables, in the order that the compiler was given.</summary>
    public required Term[] Probes { get; init; }

    /// <summary>The values before any start: guesses, with every limit as drawn.</summary>
    public required double[] Guesses { get; init; }

    /// <summary>The number of voltages, states and setpoints.</summary>
    public required int Width { get; init; }

    /// <summary>The states' rates side by side, which is quicker to read.</summary>
    public Term[] Rates => field ??= Array.ConvertAll(States, state => state.Rate);

    public int FirstState => 2 * Buses.Length;

    /// <summary>The distance between two slots' gradients.</summary>
    public int Stride => (Width + 3) & ~3;

    public int GradientSize => Stride * Guesses.Length;

    private int FirstResult => Guesses.Length - Instructions.Length;

    /// <summary>Works out the results from the variables.</summary>
    [MethodImpl(Vectors.Hot)]
    public void Run(double[] values)
    {
        fixed (double* v = values.AsSpan(0, Guesses.Length))
        {
            if (_code is null && ++_runs > InterpretedRuns) _code = new TapeCode(Instructions, FirstResult);
            if (_code is { } code)
            {
                code.Run(v);
                return;
            }
            var result = v + FirstResult;
            foreach (ref readonly var step in Instructions.AsSpan())
            {
                double a = step.A.Scale * v[step.A.Slot] + step.A.Offset, b = step.B.Scale * v[step.B.Slot] + step.B.Offset;
                *result++ = step.Operation == Operation.Sum ? a + b : Operations.Value(step.Operation, a, b);
            }
        }
    }

    /// <summary>After <see cref="Run"/>, fills in the gradient of every slot.</summary>
    [MethodImpl(Vectors.Hot)]
    public void Differentiate(double[] values, double[] gradients)
    {
        var (stride, slot) = (Stride, FirstResult);
        Array.Clear(gradients, 0, slot * stride);
        for (var i = 0; i < Width; i++) gradients[i * stride + i] = 1;
        fixed (double* g = gradients.AsSpan(0, GradientSize))
        {
            foreach (ref readonly var step in Instructions.AsSpan())
            {
                var (byA, byB) = Operations.Partials(step.Operation, step.A.In(values), step.B.In(values), values[slot]);
                Vector256<double> p = Vector256.Create(byA * step.A.Scale), q = Vector256.Create(byB * step.B.Scale);
                double* a = g + step.A.Slot * stride, b = g + step.B.Slot * stride, result = g + slot++ * stride;
                for (var i = 0; i < stride; i += 4) (p * Vector256.Load(a + i) + q * Vector256.Load(b + i)).Store(result + i);
            }
        }
    }

    /// <summary>∂term/∂variable, from the gradients.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Slope(Term term, int variable, double[] gradients) => term.Scale * gradients[term.Slot * Stride + variable];

    /// <summary>The voltages and states on which a term can depend.</summary>
    public IEnumerable<int> Dependencies(Term term)
    {
        var reached = new bool[Guesses.Length];
        reached[term.Slot] = term.Scale != 0;
        for (var slot = term.Slot; slot >= FirstResult; slot--)
        {
            if (!reached[slot]) continue;
            var (_, a, b) = Instructions[slot - FirstResult];
            reached[a.Slot] |= a.Scale != 0;
            reached[b.Slot] |= b.Scale != 0;
        }
        return Enumerable.Range(0, FirstState + States.Length).Where(variable => reached[variable]);
    }
}
