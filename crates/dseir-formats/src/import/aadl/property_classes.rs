//! What becomes of each known property, by the kind of part that it is stated for.
//!
//! The table has every property of the standard's predeclared sets, and of the sets that tools commonly supply. The
//! first row that fits decides. A property that no row fits is a doubt.

use std::collections::HashMap;
use std::sync::LazyLock;

use self::Class::{Doubt, Harmless, Read, Refused};
use self::Part::{
    Access, Bus, Carrier, Connection, Container, Data, Device, DeviceInput, Flow, Output, Processor, Subprogram,
    Thread, ThreadInput, VirtualProcessor,
};
use super::properties::short_name;

/// A node may be of several kinds, or of none.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Thread,
    /// A thread group, process, system or abstract component.
    Container,
    Processor,
    VirtualProcessor,
    /// Physical or virtual.
    Bus,
    /// Anything that a connection is bound to.
    Carrier,
    Device,
    Data,
    /// Or a call of one.
    Subprogram,
    ThreadInput,
    DeviceInput,
    /// An outgoing port of a thread or device.
    Output,
    Access,
    Connection,
    Flow,
}

/// The texts continue a sentence that begins with the property's name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    /// The translation looks at it wherever it matters, and refuses or doubts the values that it cannot express.
    Read,
    Harmless,
    Refused(&'static str),
    Doubt(&'static str),
}

const ANY: &[Part] = &[];

/// Names are separated by blanks, and `Set::*` is the rest of a set.
#[rustfmt::skip]
const TABLE: &[(&str, &[Part], Class)] = &[
    // Timing_Properties
    ("Period", &[Thread, Container, Device, Bus, Carrier], Read),
    ("Deadline Dispatch_Offset Dispatch_Jitter First_Dispatch_Time", &[Thread, Container, Device], Read),
    ("Compute_Deadline", &[Thread, ThreadInput, Device], Read),
    ("Compute_Execution_Time", &[Thread, ThreadInput, Subprogram, Device, DeviceInput], Read),
    ("Reference_Processor", &[Thread, Container, Subprogram], Read),
    // A device takes its stated time, on no processor.
    ("Reference_Processor", &[Device], Harmless),
    ("Processor_Capacity SEI::MIPSCapacity Clock_Period", &[Processor], Read),
    // A system's capacity is the sum over its processors.
    ("Processor_Capacity SEI::MIPSCapacity", &[Container], Harmless),
    ("Period Deadline Dispatch_Protocol Processor_Capacity SEI::MIPSCapacity SEI::MIPSBudget", &[VirtualProcessor],
        Doubt("may give a virtual processor only a share of its host, but it has all of it here")),
    ("Execution_Time", &[VirtualProcessor], Refused("is the budget of a partition")),
    ("Thread_Swap_Execution_Time Process_Swap_Execution_Time Context_Switch_Overhead", ANY,
        Refused("is the time of a context switch")),
    ("Clock_Jitter", ANY, Refused("lets clocks run apart")),
    ("Clock_Period_Range Reference_Time Synchronized_Component", ANY,
        Doubt("may let timers run apart, but here they all start together and never drift")),
    ("Scheduler_Quantum", ANY, Doubt("asks for time slices, which are left out")),
    ("Frame_Period Slot_Time Time_Slot", ANY, Doubt(TIME_SLOTS)),
    ("Recover_Execution_Time Recover_Deadline Recover_Entrypoint Recover_Entrypoint_Call_Sequence", ANY,
        Doubt("concerns the recovery from errors, which takes no time here")),
    ("Client_Subprogram_Execution_Time", ANY, Doubt(CALLS)),
    // Start-up ends before the first dispatch, and shut-down follows the last. Threads that modes switch are refused.
    ("Load_Time Startup_Execution_Time Initialize_Execution_Time Finalize_Execution_Time Activate_Execution_Time \
      Deactivate_Execution_Time Activate_Deadline Deactivate_Deadline", ANY, Harmless),
    ("Load_Deadline Startup_Deadline Initialize_Deadline Finalize_Deadline", ANY,
        Doubt("is not checked, since start-up and shut-down are left out")),

    // Thread_Properties
    ("Dispatch_Protocol Dispatch_Trigger", &[Thread, Device], Read),
    ("Priority", &[Thread, Container, Data], Read),
    ("Priority", &[Device], Harmless),
    ("POSIX_Scheduling_Policy", &[Thread, Container], Read),
    ("Concurrency_Control_Protocol", &[Data, Access], Read),
    ("Dequeue_Protocol Dequeued_Items", &[ThreadInput], Read),
    ("Urgency Queue_Processing_Protocol ARINC653::Queueing_Discipline", ANY,
        Doubt("may change the order of what waits, which is left as it is")),
    ("Dispatch_Able", ANY, Doubt("may keep a thread from being dispatched, but it is dispatched here")),
    ("Subprogram_Call_Type", ANY, Doubt(CALLS)),
    // These act only when a mode switches threads off, or guard memory.
    ("Mode_Transition_Response Resumption_Policy Active_Thread_Handling_Protocol Deactivation_Policy \
      Active_Thread_Queue_Handling_Protocol Runtime_Protection Criticality", ANY, Harmless),

    // Deployment_Properties
    ("Actual_Processor_Binding Allowed_Processor_Binding", &[Thread, Container, VirtualProcessor, Device], Read),
    ("Actual_Connection_Binding Allowed_Connection_Binding Required_Virtual_Bus_Class",
        &[Connection, Bus, Thread, Container, Device, ThreadInput, DeviceInput, Output], Read),
    ("Scheduling_Protocol", &[Processor, VirtualProcessor, Container], Read),
    ("Preemptive_Scheduler", &[Processor, VirtualProcessor], Read),
    ("Actual_Subprogram_Call Actual_Subprogram_Call_Binding", ANY, Refused("makes a call remote")),
    ("Allowed_Subprogram_Call Allowed_Subprogram_Call_Binding", ANY, Doubt(CALLS)),
    ("Actual_Function_Binding", ANY, Doubt("may add a function's work to another part, which is left out")),
    ("Priority_Map", ANY, Doubt("may merge or reorder priorities, which are taken as they stand")),
    // These limit the designs that are legal, or place code and data in memory.
    ("Allowed_Processor_Binding_Class Allowed_Connection_Binding_Class Allowed_Memory_Binding_Class \
      Allowed_Memory_Binding Actual_Memory_Binding Provided_Virtual_Bus_Class Provided_Connection_Quality_Of_Service \
      Required_Connection_Quality_Of_Service Collocated Not_Collocated Allowed_Connection_Type \
      Allowed_Dispatch_Protocol Allowed_Period Allowed_Physical_Access_Class Allowed_Physical_Access Memory_Protocol \
      Runtime_Protection_Support Thread_Limit Priority_Range", ANY, Harmless),

    // Communication_Properties
    ("Connection_Pattern Connection_Set", &[Connection], Read),
    ("Timing", &[Connection, ThreadInput, DeviceInput, Output], Read),
    ("Queue_Size Overflow_Handling_Protocol", &[ThreadInput, DeviceInput], Read),
    ("Output_Rate Output_Time", &[Output], Read),
    ("Transmission_Time", &[Bus, Carrier], Read),
    ("Latency", &[Flow, Connection, Bus, Carrier], Read),
    ("Fan_Out_Policy", ANY, Doubt("may send a message to some receivers only, but here all get it")),
    ("Transmission_Type", ANY, Doubt("may let the receiver ask for data, but here the sender pushes it")),
    // A bus's speed is read from its Transmission_Time, and one without that is a doubt already.
    ("Data_Rate", &[Bus], Harmless),
    ("Input_Rate Data_Rate SEI::Data_Rate SEI::Message_Rate", ANY,
        Doubt("is not read: the rate of messages is that of their sender's jobs")),
    ("Input_Time", ANY, Doubt("is not read: input is taken at dispatch")),
    ("Subprogram_Call_Rate", ANY, Doubt("is not read: each call is made once in a job")),
    ("Actual_Latency SEI::Response_Time", ANY, Doubt("is a result from elsewhere, which is neither used nor checked")),
    ("Required_Connection", ANY, Harmless),

    // Memory_Properties
    ("Data_Size Source_Data_Size Data_Model::Base_Type Data_Model::Dimension", ANY, Read),
    ("Access_Time", ANY, Doubt("is not read: a lock is held for the whole job")),
    ("Allowed_Message_Size", ANY, Doubt("may split messages, which are sent whole here")),
    ("Assign_Time Read_Time Write_Time", ANY, Doubt("is not added to any execution time")),
    ("Access_Right Base_Address Device_Register_Address Code_Size Heap_Size Stack_Size Memory_Size Word_Size \
      Word_Space Source_Code_Size Source_Heap_Size Source_Stack_Size Byte_Count", ANY, Harmless),

    // Programming_Properties and Modeling_Properties
    ("Compute_Entrypoint Compute_Entrypoint_Call_Sequence Compute_Entrypoint_Source_Text", &[Thread, ThreadInput], Read),
    ("Compute_Entrypoint_Source_Text", &[Device, DeviceInput], Harmless),
    ("Initialize_Entrypoint_Call_Sequence Finalize_Entrypoint_Call_Sequence Activate_Entrypoint_Call_Sequence \
      Deactivate_Entrypoint_Call_Sequence", ANY, Read),
    ("Device_Driver Implemented_As", ANY, Doubt("names an implementation whose threads are left out")),
    ("Initialize_Entrypoint Finalize_Entrypoint Activate_Entrypoint Deactivate_Entrypoint \
      Initialize_Entrypoint_Source_Text Finalize_Entrypoint_Source_Text Activate_Entrypoint_Source_Text \
      Deactivate_Entrypoint_Source_Text Recover_Entrypoint_Source_Text Source_Language Source_Name Source_Text \
      Supported_Source_Language Type_Source_Name Hardware_Description_Source_Text Hardware_Source_Language \
      Acceptable_Array_Size Classifier_Matching_Rule Classifier_Substitution_Rule Prototype_Substitution_Rule",
        ANY, Harmless),

    // Partitions
    ("ARINC653::Module_Schedule ARINC653::Partition_Slots POK::Partition_Slots POK::Slots", ANY,
        Refused("sets up time partitions")),
    ("ARINC653::Module_Major_Frame ARINC653::Slots_Allocation POK::Major_Frame POK::Slots_Allocation \
      SEI::Partition_Latency SEI::Is_Partition CASE_Scheduling::*", ANY, Doubt(TIME_SLOTS)),
    ("ARINC653::Time_Capacity ARINC653::Timeout ARINC653::Sampling_Refresh_Period", ANY,
        Doubt("is a time limit that is not checked")),
    ("ARINC653::Memory_Kind ARINC653::DAL ARINC653::Module_Version ARINC653::Module_Identifier \
      ARINC653::Partition_Identifier ARINC653::Partition_Name ARINC653::System_Partition ARINC653::Error_Handling \
      ARINC653::HM_Error_ID_Levels ARINC653::HM_Error_ID_Actions ARINC653::State_Information ARINC653::Deadline_Type",
        ANY, Harmless),

    // OSATE's other sets: budgets, weights, data formats, code generation and error models
    ("SEI::Priority", &[Thread], Read),
    ("SEI::InstructionsPerDispatch", ANY, Doubt("is not turned into an execution time")),
    ("SEI::SecurityLevel SEI::SafetyCriticality SEI::StreamMissRate SEI::NetWeight SEI::GrossWeight SEI::WeightLimit \
      SEI::StateRepresentation SEI::ProtocolQoS SEI::MIPSBudget SEI::RAMCapacity SEI::RAMBudget SEI::RAMActual \
      SEI::ROMCapacity SEI::ROMBudget SEI::ROMActual SEI::PowerCapacity SEI::PowerBudget SEI::PowerSupply \
      SEI::BandWidthCapacity SEI::BandWidthBudget SEI::nsloc SEI::vdid_inspect SEI::Broadcast_Protocol SEI::Platform \
      SEI::Price SEI::Model_References SEI::Mode_Domain Data_Model::* Code_Generation_Properties::* ARINC429::* \
      Physical::* EMV2::*", ANY, Harmless),

    // The sets of AADLib, Ocarina and Cheddar
    ("Max_Prio_First Core_Id", &[Processor, VirtualProcessor], Read),
    ("Fixed_Priority", &[Thread], Read),
    ("Dispatch_Absolute_Time", &[Thread, Device], Read),
    ("Scaling_Factor", ANY, Refused("scales execution times by a bare number")),
    ("Bound_On_Data_Blocking_Time", ANY, Refused("is a blocking time without a lock")),
    ("Electricity_Properties::Acquisition_Time", ANY, Doubt("is not added to the time that a device takes")),
    ("Execution_Platform Processor_Family Processor_Frequency Endianess Word_Length FPU_Present MIPS \
      Bus_Properties::Bandwidth Bus_Properties::Bandwidth_Scale Bus_Properties::Available_Bandwidth \
      Bus_Properties::Required_Bandwidth Bus_Properties::Channel_Type Bus_Properties::Bus_Type Data_Sheet::* \
      Electricity_Properties::*", ANY, Harmless),
];

const TIME_SLOTS: &str = "speaks of time slots, but here threads may run at any time, in order of urgency";
const CALLS: &str = "may make a call remote or concurrent, but here every call runs within its caller's job";

/// The values that ask for just what the translation does anyway. A time of 0 does too.
pub(super) const NEUTRAL_WORDS: [(&str, &str); 8] = [
    ("Synchronized_Component", "true"),
    ("Dispatch_Able", "true"),
    ("Subprogram_Call_Type", "Synchronous"),
    ("Queue_Processing_Protocol", "FIFO"),
    ("Fan_Out_Policy", "Broadcast"),
    ("Transmission_Type", "push"),
    ("SEI::Is_Partition", "false"),
    ("Scaling_Factor", "1"),
];

/// The class of a property on a node that is all of `parts`. `None` is for one that the table lacks.
pub(super) fn class(name: &str, parts: &[Part]) -> Option<Class> {
    static ROWS: LazyLock<HashMap<String, Vec<usize>>> = LazyLock::new(|| {
        let mut rows = HashMap::<_, Vec<_>>::new();
        for (row, (names, ..)) in TABLE.iter().enumerate() {
            names.split_whitespace().for_each(|name| rows.entry(name.to_ascii_lowercase()).or_default().push(row));
        }
        rows
    });
    let name = short_name(name).to_ascii_lowercase();
    let rows = ROWS.get(&name).or_else(|| ROWS.get(&format!("{}::*", name.split_once("::")?.0)))?;
    let fits = |kinds: &[Part]| kinds.is_empty() || kinds.iter().any(|kind| parts.contains(kind));
    let row = rows.iter().map(|&row| TABLE[row]).find(|(_, kinds, _)| fits(kinds));
    Some(row.map_or(Doubt("is not read on this kind of part"), |(.., class)| class))
}
