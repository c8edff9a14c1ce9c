//! Every RPC, and what answers it.

use shiqu_proto::v1::*;
use tonic::{Request, Response, Status, Streaming};
use tracing::Instrument;

use crate::Door;
use crate::call::{Call, Parts, convert};
use crate::streams::Out;

/// Implements a service. Commands and queries are found by the name of their RPC; a file is made by the registrar's
/// method of that name; any other RPC says what it does with the call and the request.
macro_rules! service {
    ($service:path {
        $(commands { $($command:ident $command_name:ident($command_request:ty);)+ })?
        $(queries { $($query:ident $query_name:ident($query_request:ty) -> $answer:ty;)+ })?
        $(files { $($file:ident $stream:ident($file_request:ty);)+ })?
        $(others { $($other:ident($other_request:ty) -> $reply:ty $(as $other_stream:ident)? = |$call:ident, $message:pat_param| $body:expr;)+ })?
    }) => {
        #[tonic::async_trait]
        impl $service for Door {
            $($(async fn $command(&self, request: Request<$command_request>) -> Result<Response<Receipt>, Status> {
                let name = stringify!($command_name);
                self.answer(stringify!($command), request, |call, message| async move { call.command(name, Parts::of(&message)?).await }).await
            })+)?
            $($(async fn $query(&self, request: Request<$query_request>) -> Result<Response<$answer>, Status> {
                let name = stringify!($query_name);
                self.answer(stringify!($query), request, |call, message| async move { call.query(name, Parts::of(&message)?).await }).await
            })+)?
            $($(
                type $stream = Out<FilePart>;

                async fn $file(&self, request: Request<$file_request>) -> Result<Response<Out<FilePart>>, Status> {
                    self.answer(stringify!($file), request, |call, message| async move {
                        let parts = Parts::of(&message)?;
                        Ok(call.send_file(call.apart(move |registrar, caller| registrar.$file(caller, &parts.form()?, &parts.scope)).await?))
                    })
                    .await
                }
            )+)?
            $($(
                $(type $other_stream = $reply;)?

                async fn $other(&self, request: Request<$other_request>) -> Result<Response<$reply>, Status> {
                    self.answer(stringify!($other), request, |$call, $message| async move { $body }).await
                }
            )+)?
        }
    };
}

impl Door {
    async fn answer<M, T, F>(
        &self,
        rpc: &str,
        request: Request<M>,
        answer: impl FnOnce(Call, M) -> F,
    ) -> Result<Response<T>, Status>
    where
        F: Future<Output = shiqu_domain::Result<T>>,
    {
        let (metadata, _, message) = request.into_parts();
        let answered = async {
            let call = Call::begin(&self.0, &metadata).await?;
            call.reply(answer(call.clone(), message).await)
        };
        answered
            .instrument(tracing::info_span!(
                "rpc",
                rpc,
                user = tracing::field::Empty
            ))
            .await
    }
}

service!(catalogue_service_server::CatalogueService {
    commands {
        accession_object AccessionObject(AccessionObjectRequest);
        amend_object AmendObject(AmendObjectRequest);
        renumber_object RenumberObject(RenumberObjectRequest);
        void_entry VoidEntry(VoidEntryRequest);
        add_profile AddProfile(AddProfileRequest);
    }
    others {
        attach_file(Streaming<AttachFileRequest>) -> Receipt = |call, messages| call.attach(messages).await;
        import(Streaming<ImportRequest>) -> Out<ImportEvent> as ImportStream = |call, messages| call.import(messages).await;
        revert_import(RevertImportRequest) -> RevertReport = |call, message| {
            let parts = Parts::of(&message)?;
            convert(&call.apart(move |registrar, caller| registrar.revert_import(caller, &parts.form()?, parts.meta)).await?)
        };
    }
});

service!(exhibition_service_server::ExhibitionService {
    commands {
        create_exhibition CreateExhibition(CreateExhibitionRequest);
        amend_exhibition AmendExhibition(AmendExhibitionRequest);
        cancel_exhibition CancelExhibition(CancelExhibitionRequest);
        add_venue AddVenue(AddVenueRequest);
        add_exhibits AddExhibits(AddExhibitsRequest);
        withdraw_exhibits WithdrawExhibits(WithdrawExhibitsRequest);
        rotate_exhibit RotateExhibit(RotateExhibitRequest);
    }
});

service!(loan_service_server::LoanService {
    commands {
        request_loan RequestLoan(RequestLoanRequest);
        amend_loan AmendLoan(AmendLoanRequest);
        approve_loan ApproveLoan(ApproveLoanRequest);
        decline_loan DeclineLoan(DeclineLoanRequest);
        cancel_loan CancelLoan(CancelLoanRequest);
        dispatch_loan DispatchLoan(DispatchLoanRequest);
        extend_loan ExtendLoan(ExtendLoanRequest);
        return_loan ReturnLoan(ReturnLoanRequest);
        record_past_loan RecordPastLoan(RecordPastLoanRequest);
        receive_loan ReceiveLoan(ReceiveLoanRequest);
    }
});

service!(condition_service_server::ConditionService {
    commands {
        record_condition RecordCondition(RecordConditionRequest);
        file_report FileReport(FileReportRequest);
        propose_treatment ProposeTreatment(ProposeTreatmentRequest);
        approve_treatment ApproveTreatment(ApproveTreatmentRequest);
        start_treatment StartTreatment(StartTreatmentRequest);
        complete_treatment CompleteTreatment(CompleteTreatmentRequest);
        cancel_treatment CancelTreatment(CancelTreatmentRequest);
    }
});

service!(provenance_service_server::ProvenanceService {
    commands {
        add_provenance AddProvenance(AddProvenanceRequest);
        record_acquisition RecordAcquisition(RecordAcquisitionRequest);
    }
});

service!(custody_service_server::CustodyService {
    commands {
        add_place AddPlace(AddPlaceRequest);
        move_objects MoveObjects(MoveObjectsRequest);
        open_stocktake OpenStocktake(OpenStocktakeRequest);
        count_objects CountObjects(CountObjectsRequest);
        close_stocktake CloseStocktake(CloseStocktakeRequest);
        sign_stocktake SignStocktake(SignStocktakeRequest);
        propose_deaccession ProposeDeaccession(ProposeDeaccessionRequest);
        approve_deaccession ApproveDeaccession(ApproveDeaccessionRequest);
        decline_deaccession DeclineDeaccession(DeclineDeaccessionRequest);
    }
});

service!(access_service_server::AccessService {
    commands {
        add_user AddUser(AddUserRequest);
        change_role ChangeRole(ChangeRoleRequest);
        disable_user DisableUser(DisableUserRequest);
        enable_user EnableUser(EnableUserRequest);
        issue_token IssueToken(IssueTokenRequest);
        revoke_tokens RevokeTokens(RevokeTokensRequest);
        set_policy SetPolicy(SetPolicyRequest);
    }
    others {
        invite_user(InviteUserRequest) -> Invitation = |call, message| {
            convert(&call.registrar.invite(&call.caller, Parts::of(&message)?.form()?).await?)
        };
    }
});

service!(admin_service_server::AdminService {
    files {
        backup BackupStream(BackupRequest);
    }
    others {
        rebuild(RebuildRequest) -> Receipt = |call, _| convert(&call.registrar.rebuild(&call.caller).await?);
        rotate_key(RotateKeyRequest) -> Receipt = |call, message| {
            let parts = Parts::of(&message)?;
            convert(&call.registrar.rotate_key(&call.caller, parts.form()?, parts.meta).await?)
        };
        repair_stream(RepairStreamRequest) -> Receipt = |call, message| {
            let parts = Parts::of(&message)?;
            convert(&call.registrar.repair_stream(&call.caller, parts.form()?, parts.meta).await?)
        };
    }
});

service!(query_service_server::QueryService {
    queries {
        get_object GetObject(GetObjectRequest) -> Record;
        list_objects ListObjects(ListObjectsRequest) -> ObjectPage;
        count_facets CountFacets(CountFacetsRequest) -> FacetPage;
        check_records CheckRecords(CheckRecordsRequest) -> FindingPage;
        list_provenance ListProvenance(ListProvenanceRequest) -> ProvenancePage;
        list_timeline ListTimeline(ListTimelineRequest) -> TimelinePage;
        list_showings ListShowings(ListShowingsRequest) -> ShowingPage;
        list_exhibitions ListExhibitions(ListExhibitionsRequest) -> ExhibitionPage;
        get_exhibition GetExhibition(GetExhibitionRequest) -> ExhibitionRow;
        list_exposure ListExposure(ListExposureRequest) -> ExposurePage;
        list_profiles ListProfiles(ListProfilesRequest) -> ProfilePage;
        list_terms ListTerms(ListTermsRequest) -> TermPage;
        list_policy ListPolicy(ListPolicyRequest) -> SettingPage;
        list_users ListUsers(ListUsersRequest) -> UserPage;
    }
    files {
        export ExportStream(ExportRequest);
        export_template ExportTemplateStream(ExportTemplateRequest);
    }
    others {
        get_status(GetStatusRequest) -> Overview = |call, _| convert(&call.registrar.status(&call.caller)?);
        get_attachment(GetAttachmentRequest) -> Out<FilePart> as GetAttachmentStream = |call, message| {
            Ok(call.send_file(call.registrar.attachment(&call.caller, &Parts::of(&message)?.form()?).await?.1))
        };
    }
});

service!(work_query_service_server::WorkQueryService {
    queries {
        list_work ListWork(ListWorkRequest) -> WorkPage;
        list_assessments ListAssessments(ListAssessmentsRequest) -> AssessmentPage;
        list_treatments ListTreatments(ListTreatmentsRequest) -> TreatmentPage;
        list_backlog ListBacklog(ListBacklogRequest) -> BacklogPage;
        list_loans ListLoans(ListLoansRequest) -> LoanPage;
        get_loan GetLoan(GetLoanRequest) -> LoanRow;
        check_loan CheckLoan(CheckLoanRequest) -> LoanCheck;
        list_places ListPlaces(ListPlacesRequest) -> PlacePage;
        list_contents ListContents(ListContentsRequest) -> ObjectPage;
        locate_object LocateObject(LocateObjectRequest) -> Whereabouts;
        list_stocktakes ListStocktakes(ListStocktakesRequest) -> StocktakePage;
        get_stocktake GetStocktake(GetStocktakeRequest) -> StocktakeRow;
        list_deaccessions ListDeaccessions(ListDeaccessionsRequest) -> DeaccessionPage;
    }
    files {
        export_calendar ExportCalendarStream(ExportCalendarRequest);
    }
});

service!(audit_service_server::AuditService {
    queries {
        list_history ListHistory(ListHistoryRequest) -> HistoryPage;
        list_differences ListDifferences(ListDifferencesRequest) -> DifferencePage;
        list_imports ListImports(ListImportsRequest) -> ImportPage;
    }
    files {
        prove ProveStream(ProveRequest);
        export_report ExportReportStream(ExportReportRequest);
    }
    others {
        watch(WatchRequest) -> Out<HistoryRow> as WatchStream = |call, message| call.watch(&Parts::of(&message)?);
        get_checkpoint(GetCheckpointRequest) -> SignedCheckpoint = |call, _| {
            convert(&call.registrar.checkpoint(&call.caller)?)
        };
        export_log(ExportLogRequest) -> Out<LogPart> as ExportLogStream = |call, _| call.send_log();
        verify(VerifyRequest) -> Verdict = |call, _| convert(&call.apart(|registrar, caller| registrar.verify(caller)).await?);
    }
});
