using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>A design round one operating point, as dense state-space models for another program. All of them are whole.</summary>
/// <param name="Plant">From MW at the actuators to radians at the sensors.</param>
/// <param name="Controllers">From those radians to those MW, under K1 and under K2, over the same states. D is 0.</param>
/// <param name="Closed">The state matrix under K1 and under K2. Its states are the plant's, and then the controller's.</param>
internal sealed record LoopModel(StateSpace Plant, StateSpace[] Controllers, Dense[] Closed)
{
    public static LoopModel Of(LinearModel model, ControlScheme design, Feedback feedback)
    {
        long[] actuators = [.. design.Actuators.Select(actuator => actuator.Bus)], sensors = design.Sensors;
        Dense[] ClosedRound(StateSpace plant)
        {
            var matrices =
                new LoopMatrices(Channel.Around(plant, design.Controller, actuators, sensors),
                    [.. feedback.First, .. feedback.Second]);
            return [matrices.Closed(feedback.First), matrices.Closed(feedback.Second)];
        }
        var (m, p) = (actuators.Length, sensors.Length);
        var plant = model.StateSpace(Array.ConvertAll(actuators, model.Equilibrium.Plant.LivePosition),
            Array.ConvertAll(sensors, model.Equilibrium.Plant.LivePosition));
        // Round a plant whose states are the angles, which nothing moves, their columns are the controller's B. The actuators'
        // powers are the first of its own states.
        var controllers = Array.ConvertAll(ClosedRound(new(new(p, p), new(p, m), Dense.Identity(p), new(p, m))), whole =>
            new StateSpace(Dense.Of(whole.Rows - p, whole.Rows - p, (i, j) => whole[p + i, p + j]),
                Dense.Of(whole.Rows - p, p, (i, j) => whole[p + i, j]), Dense.Of(m, whole.Rows - p, (i, j) => i == j ? 1 : 0),
                new(m, p)));
        return new(plant, controllers, ClosedRound(plant));
    }
}
