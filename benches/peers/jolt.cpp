// Runs one workload on Jolt's Ragdoll. jolt.rs writes the input and reads the output.

#include <Jolt/Jolt.h>

#include <Jolt/Core/Factory.h>
#include <Jolt/Core/JobSystemThreadPool.h>
#include <Jolt/Core/TempAllocator.h>
#include <Jolt/Physics/Collision/BroadPhase/BroadPhaseLayerInterfaceTable.h>
#include <Jolt/Physics/Collision/GroupFilterTable.h>
#include <Jolt/Physics/Collision/ObjectLayerPairFilterTable.h>
#include <Jolt/Physics/Collision/BroadPhase/ObjectVsBroadPhaseLayerFilterTable.h>
#include <Jolt/Physics/Collision/Shape/BoxShape.h>
#include <Jolt/Physics/Collision/Shape/CapsuleShape.h>
#include <Jolt/Physics/Collision/Shape/RotatedTranslatedShape.h>
#include <Jolt/Physics/Collision/Shape/SphereShape.h>
#include <Jolt/Physics/Constraints/SwingTwistConstraint.h>
#include <Jolt/Physics/PhysicsSystem.h>
#include <Jolt/Physics/Ragdoll/Ragdoll.h>
#include <Jolt/RegisterTypes.h>

#include <chrono>
#include <cstdio>
#include <vector>

using namespace JPH;

constexpr ObjectLayer STILL = 0, MOVING = 1;

static float read_float() {
    float value;
    if (fread(&value, sizeof value, 1, stdin) != 1) exit(2);
    return value;
}

static int read_int() { return int(read_float()); }

static Vec3 read_vector() {
    float x = read_float(), y = read_float(), z = read_float();
    return Vec3(x, y, z);
}

static Mat44 read_pose() {
    Vec3 translation = read_vector(), axis = read_vector();
    return Mat44::sRotationTranslation(Quat(Vec4(axis, read_float())), translation);
}

struct Settings {
    int threads = read_int(), velocity_steps = read_int(), position_steps = read_int();
    bool is_limp = read_int();
    int steps = read_int(), watched = read_int(), chest = read_int();
    float frequency = read_float(), dt = read_float(), friction = read_float();
    Vec3 floor = read_vector(), impulse = read_vector();

    bool has_motors() const { return frequency > 0; }
};

static Ref<Shape> read_shape() {
    bool is_box = read_int();
    Vec3 size = read_vector();
    Mat44 pose = read_pose();
    Ref<Shape> shape;
    if (is_box) shape = new BoxShape(size, min(cDefaultConvexRadius, size.ReduceMin() / 4));
    else if (size.GetX() > 0) shape = new CapsuleShape(size.GetX(), size.GetY());
    else shape = new SphereShape(size.GetY());
    return new RotatedTranslatedShape(pose.GetTranslation(), pose.GetQuaternion(), shape);
}

static SwingTwistConstraintSettings *read_joint(const Settings &settings, Vec3 parent_center, Vec3 center) {
    Mat44 in_parent = read_pose(), in_child = read_pose();
    Vec3 half_ranges = read_vector();
    auto *joint = new SwingTwistConstraintSettings;
    joint->mSpace = EConstraintSpace::LocalToBodyCOM;
    joint->mPosition1 = in_parent.GetTranslation() - parent_center;
    joint->mPosition2 = -center;
    joint->mTwistAxis1 = in_parent.GetAxisX();
    joint->mPlaneAxis1 = in_parent.GetAxisZ();
    joint->mTwistAxis2 = in_child.GetAxisX();
    joint->mPlaneAxis2 = in_child.GetAxisZ();
    joint->mSwingType = ESwingType::Pyramid;
    joint->mTwistMinAngle = -half_ranges.GetX();
    joint->mTwistMaxAngle = half_ranges.GetX();
    joint->mPlaneHalfConeAngle = half_ranges.GetY();
    joint->mNormalHalfConeAngle = half_ranges.GetZ();
    joint->mSwingMotorSettings.mSpringSettings = SpringSettings(ESpringMode::FrequencyAndDamping, settings.frequency, 1);
    joint->mTwistMotorSettings = joint->mSwingMotorSettings;
    return joint;
}

static Ref<RagdollSettings> read_ragdoll(const Settings &settings) {
    Ref<RagdollSettings> ragdoll = new RagdollSettings;
    ragdoll->mSkeleton = new Skeleton;
    ragdoll->mParts.resize(read_int());
    Ref<GroupFilterTable> filter = new GroupFilterTable(ragdoll->mParts.size());
    for (size_t index = 0; index < ragdoll->mParts.size(); ++index) {
        RagdollSettings::Part &part = ragdoll->mParts[index];
        part.SetShape(read_shape());
        part.mOverrideMassProperties = EOverrideMassProperties::MassAndInertiaProvided;
        part.mMassPropertiesOverride.mMass = read_float();
        part.mMassPropertiesOverride.mInertia = Mat44::sIdentity();
        for (int column = 0; column < 3; ++column)
            part.mMassPropertiesOverride.mInertia.SetColumn3(column, read_vector());
        part.mMotionType = index == 0 && settings.has_motors() ? EMotionType::Kinematic : EMotionType::Dynamic;
        part.mObjectLayer = MOVING;
        part.mFriction = settings.friction;
        part.mLinearDamping = part.mAngularDamping = 0;
        part.mAllowSleeping = settings.is_limp;
        part.mCollisionGroup = CollisionGroup(filter, 0, index);
        int parent = index == 0 ? -1 : read_int();
        ragdoll->mSkeleton->AddJoint(std::to_string(index), parent);
        if (parent < 0) continue;
        filter->DisableCollision(parent, index);
        Vec3 parent_center = ragdoll->mParts[parent].GetShape()->GetCenterOfMass();
        part.mToParent = read_joint(settings, parent_center, part.GetShape()->GetCenterOfMass());
    }
    for (int pairs = read_int(); pairs > 0; --pairs) {
        int first = read_int(), second = read_int();
        filter->DisableCollision(first, second);
    }
    // Jolt's advice evens out masses and inertias. It is followed where it makes Jolt more exact.
    if (!settings.has_motors()) ragdoll->Stabilize();
    ragdoll->CalculateBodyIndexToConstraintIndex();
    return ragdoll;
}

// Each frame of the walk: the bodies in model space, and relative to their parents for the motors.
static std::vector<SkeletonPose> read_frames(const Skeleton *skeleton) {
    std::vector<SkeletonPose> frames(read_int());
    for (SkeletonPose &frame : frames) {
        frame.SetSkeleton(skeleton);
        for (Mat44 &body : frame.GetJointMatrices()) body = read_pose();
        frame.CalculateJointStates();
    }
    return frames;
}

struct Character {
    Mat44 placement = read_pose();
    int first_frame = read_int(), hit_step = read_int();
    Ref<Ragdoll> ragdoll;
    std::vector<Mat44> target, result;

    void aim(const SkeletonPose &frame) {
        target.clear();
        for (const Mat44 &body : frame.GetJointMatrices()) target.push_back(placement * body);
    }

    void drive(const Settings &settings, const SkeletonPose &frame, int step, BodyInterface &bodies) {
        if (settings.has_motors()) {
            bodies.MoveKinematic(ragdoll->GetBodyID(0), target[0].GetTranslation(), target[0].GetQuaternion(), settings.dt);
            ragdoll->DriveToPoseUsingMotors(frame);
        } else {
            ragdoll->DriveToPoseUsingKinematics(RVec3::sZero(), target.data(), settings.dt, false);
        }
        if (step == hit_step) bodies.AddImpulse(ragdoll->GetBodyID(settings.chest), settings.impulse);
    }

    void write(const BodyInterface &bodies) const {
        for (BodyID body : ragdoll->GetBodyIDs()) {
            Vec3 at = bodies.GetPosition(body);
            Quat turn = bodies.GetRotation(body);
            float pose[] = {at.GetX(), at.GetY(), at.GetZ(), turn.GetX(), turn.GetY(), turn.GetZ(), turn.GetW()};
            fwrite(pose, sizeof pose, 1, stdout);
        }
    }
};

static void simulate(const Settings &settings, PhysicsSystem &system) {
    Ref<RagdollSettings> ragdoll = read_ragdoll(settings);
    std::vector<SkeletonPose> frames = read_frames(ragdoll->GetSkeleton());
    std::vector<Character> characters(read_int());
    for (size_t index = 0; index < characters.size(); ++index) {
        Character &character = characters[index];
        character.ragdoll = ragdoll->CreateRagdoll(index, 0, &system);
        character.aim(frames[character.first_frame]);
        character.result = character.target;
        character.ragdoll->SetPose(RVec3::sZero(), character.target.data());
        character.ragdoll->AddToPhysicsSystem(EActivation::Activate);
    }
    system.OptimizeBroadPhase();

    TempAllocatorImpl scratch(256 << 20);
    JobSystemThreadPool jobs(cMaxPhysicsJobs, cMaxPhysicsBarriers, settings.threads - 1);
    BodyInterface &bodies = system.GetBodyInterfaceNoLock();
    for (int step = 0; step < settings.steps; ++step) {
        auto frame = [&](const Character &of) -> auto & { return frames[(of.first_frame + step + 1) % frames.size()]; };
        for (Character &character : characters) character.aim(frame(character));
        auto started = std::chrono::steady_clock::now();
        if (!settings.is_limp)
            for (Character &character : characters) character.drive(settings, frame(character), step, bodies);
        if (system.Update(settings.dt, 1, &scratch, &jobs) != EPhysicsUpdateError::None) exit(3);
        RVec3 offset;
        for (Character &character : characters) character.ragdoll->GetPose(offset, character.result.data(), false);
        float seconds = std::chrono::duration<float>(std::chrono::steady_clock::now() - started).count();
        fwrite(&seconds, sizeof seconds, 1, stdout);
        for (int index = 0; index < settings.watched; ++index) characters[index].write(bodies);
    }
    for (Character &character : characters) character.ragdoll->RemoveFromPhysicsSystem();
}

int main() {
    RegisterDefaultAllocator();
    Factory::sInstance = new Factory;
    RegisterTypes();
    const Settings settings;

    ObjectLayerPairFilterTable pairs(2);
    pairs.EnableCollision(STILL, MOVING);
    pairs.EnableCollision(MOVING, MOVING);
    BroadPhaseLayerInterfaceTable layers(2, 2);
    for (ObjectLayer layer : {STILL, MOVING}) layers.MapObjectToBroadPhaseLayer(layer, BroadPhaseLayer(layer));
    ObjectVsBroadPhaseLayerFilterTable against_layers(layers, 2, pairs, 2);

    PhysicsSystem system;
    system.Init(20000, 0, 65536, 32768, layers, against_layers, pairs);
    PhysicsSettings solver;
    solver.mNumVelocitySteps = settings.velocity_steps;
    solver.mNumPositionSteps = settings.position_steps;
    system.SetPhysicsSettings(solver);

    BodyCreationSettings floor(new BoxShape(settings.floor), RVec3(0, -settings.floor.GetY(), 0), Quat::sIdentity(), EMotionType::Static, STILL);
    floor.mFriction = settings.friction;
    system.GetBodyInterface().CreateAndAddBody(floor, EActivation::DontActivate);
    simulate(settings, system);
}
